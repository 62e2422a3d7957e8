package data

import (
	"fmt"
	"slices"
	"strings"
	"unicode"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan/internal/syntax"
)

// coding numbers the texts of one column, or of several that name the same things.
type coding struct {
	upper   string
	columns []string
	levels  []string
	codes   map[string]int
}

// code replaces text with codes. Columns with the same upper bound and a text in common, such as the home and the away
// team, share their codes.
func (b *binder) code(decls []*syntax.Decl) {
	var codings []*coding
	for _, d := range decls {
		a := b.set.arrays[d.Name]
		if a == nil || a.text == nil || a.flaw != "" || !isIntList(d.Type) {
			continue
		}
		if upper, ok := d.Type.Upper.(*syntax.Number); ok && upper.Value == 1 {
			b.set.add(d.Name, &array{flaw: fmt.Sprintf("is text, such as %q, but is declared with upper=1; write 0 and 1 in the table", clip(a.text[0]))})
			continue
		}
		upper := nameOf(d.Type.Upper)
		i := slices.IndexFunc(codings, func(c *coding) bool {
			return upper != "" && c.upper == upper && slices.ContainsFunc(a.text, func(cell string) bool { return c.codes[cell] > 0 })
		})
		if i < 0 {
			i, codings = len(codings), append(codings, &coding{upper: upper, codes: map[string]int{}})
		}
		b.set.add(d.Name, codings[i].add(d.Name, a.text))
	}
	for _, c := range codings {
		b.notes = append(b.notes, c.note())
		if first, second := c.lookalikes(); first != "" {
			b.notes = append(b.notes, fmt.Sprintf("%q and %q in %s have different codes; if they are one thing, spell them alike", clip(first), clip(second), wording.List(c.columns)))
		}
	}
}

func (c *coding) add(column string, cells []string) *array {
	c.columns = append(c.columns, column)
	a := &array{}
	for _, cell := range cells {
		if cell == "" || cell == "NA" {
			a.missing("is missing"+missingRemedy, 1)
			continue
		}
		if c.codes[cell] == 0 {
			c.levels = append(c.levels, cell)
			c.codes[cell] = len(c.levels)
		}
		a.number(float64(c.codes[cell]), 1)
	}
	a.endList(len(cells), 0)
	return a
}

func (c *coding) note() string {
	const most = 100
	var list []string
	for i, level := range c.levels[:min(len(c.levels), most)] {
		list = append(list, fmt.Sprintf("%d = %s", i+1, clip(level)))
	}
	if len(c.levels) > most {
		list = append(list, fmt.Sprintf("and %d more", len(c.levels)-most))
	}
	return fmt.Sprintf("%s %s coded in order of appearance: %s", wording.List(c.columns), wording.Agree(len(c.columns), "is", "are"), strings.Join(list, ", "))
}

// lookalikes returns the first two texts that differ only in case, or in spaces and invisible characters.
func (c *coding) lookalikes() (first, second string) {
	seen := map[string]string{}
	for _, level := range c.levels {
		plain := strings.Map(func(r rune) rune {
			if r == ' ' || !unicode.IsPrint(r) {
				return -1
			}
			return unicode.ToLower(r)
		}, level)
		if other, ok := seen[plain]; ok {
			return other, level
		}
		seen[plain] = level
	}
	return "", ""
}
