package data

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan/internal/syntax"
)

// For returns the variables that a program's data block declares, and notes on what was worked out.
//
// In a table, or among Go values, a name matches whatever its case. A size that is declared by name, and not given,
// is the length of its column. A column of text gets codes from 1, and the J of upper=J is the highest code.
func (s *Set) For(program *syntax.Program) (*Set, []string, error) {
	b := binder{from: s, set: &Set{source: s.source}, decls: map[string]*syntax.Decl{}}
	var decls []*syntax.Decl
	if block := program.Blocks[syntax.Data]; block != nil {
		for _, stmt := range block.Stmts {
			d := stmt.(*syntax.Decl)
			decls, b.decls[d.Name] = append(decls, d), d
		}
	}
	if err := b.checkPut(decls); err != nil {
		return nil, nil, err
	}
	for _, d := range decls {
		if a := b.find(d); a != nil {
			b.set.add(d.Name, a)
		}
	}
	if s.isTable {
		b.inferSizes(decls)
		b.code(decls)
		b.inferCounts(decls)
	}
	b.set.unused = slices.DeleteFunc(slices.Clone(s.names), func(name string) bool { return b.decls[name] != nil })
	return b.set, b.notes, nil
}

type binder struct {
	from, set *Set
	decls     map[string]*syntax.Decl
	notes     []string
}

// checkPut refuses a value that was given by name for no variable, since its sender expects it to have an effect.
func (b *binder) checkPut(decls []*syntax.Decl) error {
	for _, name := range b.from.put {
		if b.decls[name] != nil {
			continue
		}
		names := make([]string, len(decls))
		for i, d := range decls {
			names[i] = d.Name
		}
		return fmt.Errorf("a value is given for %s, which the data block does not declare%s", name, syntax.Suggest(name, names))
	}
	return nil
}

func rank(t *syntax.Type) int {
	if t.Base() == "matrix" {
		return len(t.Dims) + 2
	}
	return len(t.Dims) + len(t.Sizes)
}

// find returns what is given for a declaration, or nil.
func (b *binder) find(d *syntax.Decl) *array {
	exact := b.from.arrays[d.Name]
	if !b.from.isTable || exact != nil && !b.isOthers(d, exact) {
		return exact
	}
	var found []string
	for _, name := range b.from.names {
		a, owner := b.from.arrays[name], b.decls[name]
		isFree := owner == nil || b.isOthers(owner, a)
		if isFree && strings.EqualFold(name, d.Name) && (len(a.dims) == rank(d.Type) || a.flaw != "") {
			found = append(found, name)
		}
	}
	switch len(found) {
	case 0:
		return nil
	case 1:
		return b.from.arrays[found[0]]
	}
	return &array{flaw: "could be " + strings.Join(found, " or ") + "; spell one of them as the program does"}
}

// isOthers reports whether a column that has a scalar's very name is meant for another variable, as the
// column N is for n in: int N; array[N] int n.
func (b *binder) isOthers(d *syntax.Decl, a *array) bool {
	if rank(d.Type) > 0 || len(a.dims) == 0 || slices.Contains(b.from.put, d.Name) {
		return false
	}
	for name, other := range b.decls {
		if other != d && strings.EqualFold(name, d.Name) || slices.ContainsFunc(sizes(other.Type), func(e syntax.Expr) bool { return nameOf(e) == d.Name }) {
			return true
		}
	}
	return false
}

func sizes(t *syntax.Type) []syntax.Expr { return slices.Concat(t.Dims, t.Sizes) }

func nameOf(e syntax.Expr) string {
	if name, ok := e.(*syntax.Name); ok {
		return name.Name
	}
	return ""
}

// open returns the name in e if that is an int of the data block which has no value yet, and otherwise "".
func (b *binder) open(e syntax.Expr) string {
	name := nameOf(e)
	if d := b.decls[name]; d == nil || d.Type.Name != "int" || len(d.Type.Dims) > 0 || b.set.Has(name) {
		return ""
	}
	return name
}

func (b *binder) inferSizes(decls []*syntax.Decl) {
	for _, d := range decls {
		a := b.set.arrays[d.Name]
		if a == nil || len(a.dims) != rank(d.Type) {
			continue
		}
		for i, size := range sizes(d.Type) {
			if name := b.open(size); name != "" {
				b.set.add(name, scalar(float64(a.dims[i])))
			}
		}
	}
}

func isIntList(t *syntax.Type) bool { return t.Name == "int" && len(t.Dims) == 1 }

// inferCounts gives the J of upper=J the highest value in the columns that it bounds.
func (b *binder) inferCounts(decls []*syntax.Decl) {
	var names []string
	highest, columns := map[string]float64{}, map[string][]string{}
	for _, d := range decls {
		name, a := b.open(d.Type.Upper), b.set.arrays[d.Name]
		if name == "" || a == nil || !isIntList(d.Type) {
			continue
		}
		// A count that starts at 0 has a bound, such as a number of trials, that its values do not show.
		if lower, ok := d.Type.Lower.(*syntax.Number); ok && lower.Value == 0 {
			continue
		}
		if columns[name] == nil {
			names = append(names, name)
		}
		columns[name] = append(columns[name], d.Name)
		for _, x := range a.values {
			if isInt(x) {
				highest[name] = max(highest[name], x)
			}
		}
	}
	for _, name := range names {
		b.set.add(name, scalar(highest[name]))
		b.notes = append(b.notes, fmt.Sprintf("%s is taken to be %.0f, the highest value of %s", name, highest[name], wording.List(columns[name])))
	}
}
