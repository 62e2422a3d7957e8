package syntax

import (
	"fmt"
	"slices"
	"strings"
)

// keywords can name nothing. Types' names are reserved too.
var keywords = strings.Fields(`for in while if else break continue return void target print reject fatal_error profile
	functions data parameters model transformed generated quantities
	repeat until then true false struct typedef export auto extern var static`)

// newerKeywords are reserved in current Stan, but older programs use them as names, and their place always tells which is meant.
var newerKeywords = []string{"lower", "upper", "offset", "multiplier", "array", "jacobian"}

func isReserved(word string) bool {
	_, isType := basicTypes[word]
	return isType || word == "tuple" || isComplexType(word) || slices.Contains(keywords, word)
}

// newName takes the name of something that is being declared.
func (p *parser) newName(wanted string) token {
	name := p.token.text
	switch {
	case p.token.kind != wordToken:
		p.unexpected(wanted)
	case isReserved(name):
		p.fail("expected %s, but found %q, which is a reserved word", wanted, name)
	case strings.HasSuffix(name, "__"):
		p.fail("a name cannot end in two underscores")
	case slices.Contains(newerKeywords, name):
		p.program.AddNote(p.token.pos, fmt.Sprintf("%s as a name is older syntax; current Stan reserves the word", name))
	}
	return p.take()
}

// Suggest returns "; did you mean x?" for the candidate x that is nearest to a misspelt name, or "" if none is near.
func Suggest(name string, candidates []string) string {
	if nearest := Nearest(name, candidates); nearest != "" {
		return "; did you mean " + nearest + "?"
	}
	return ""
}

// Nearest returns the candidate that a name is likeliest to be a misspelling of, or "".
func Nearest(name string, candidates []string) string {
	// A wrong first letter counts for half a mistake more.
	best, least := "", 2*min(len(name)/3, 3)+2
	for _, candidate := range candidates {
		if candidate == name || len(name) > 100 || max(len(name)-len(candidate), len(candidate)-len(name)) > least {
			continue
		}
		d := 2 * editDistance(strings.ToLower(name), strings.ToLower(candidate))
		if name == "" || candidate == "" || name[0]|0x20 != candidate[0]|0x20 {
			d++
		}
		if d < least || d == least && candidate < best {
			best, least = candidate, d
		}
	}
	return best
}

// editDistance counts the insertions, deletions, replacements and swaps of neighbours that turn a into b.
func editDistance(a, b string) int {
	older, old, row := make([]int, len(b)+1), make([]int, len(b)+1), make([]int, len(b)+1)
	for j := range row {
		row[j] = j
	}
	for i := range len(a) {
		older, old, row = old, row, older
		row[0] = i + 1
		for j := range len(b) {
			replace := old[j]
			if a[i] != b[j] {
				replace++
			}
			row[j+1] = min(replace, old[j+1]+1, row[j]+1)
			if i > 0 && j > 0 && a[i] == b[j-1] && a[i-1] == b[j] {
				row[j+1] = min(row[j+1], older[j-1]+1)
			}
		}
	}
	return row[len(b)]
}
