package syntax

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/text/wording"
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
	if nearest := wording.Nearest(name, candidates); nearest != "" {
		return "; did you mean " + nearest + "?"
	}
	return ""
}
