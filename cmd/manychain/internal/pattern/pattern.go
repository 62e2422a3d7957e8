// Package pattern matches the names of variables against those that --variables lists.
package pattern

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
)

// List is some patterns. In each, * and ? are wildcards, and a family's name stands for all its
// elements. Brackets are plain text, since they are part of so many names.
type List []pattern

type pattern struct {
	text    string
	matcher *regexp.Regexp
}

// listItem is a name up to a comma that stands outside its brackets.
var listItem = regexp.MustCompile(`(?:\[[^\]]*\]|[^,])+`)

// Parse reads lists of patterns with commas between them. No lists give nil.
func Parse(lists []string) (List, error) {
	var list List
	for _, text := range listItem.FindAllString(strings.Join(lists, ","), -1) {
		wildcards := strings.NewReplacer(`\*`, ".*", `\?`, ".").Replace(regexp.QuoteMeta(strings.TrimSpace(text)))
		matcher, err := regexp.Compile(`(?s)^` + wildcards + `(\[.*)?$`)
		if err != nil {
			return nil, fmt.Errorf("%q cannot be the name of a variable", text)
		}
		list = append(list, pattern{text, matcher})
	}
	if list == nil && len(lists) > 0 {
		return nil, errors.New("--variables needs at least one name")
	}
	return list, nil
}

// Matches reports whether a pattern matches the name. A nil list matches every name.
func (l List) Matches(name string) bool {
	return l == nil || slices.ContainsFunc(l, func(p pattern) bool { return p.matcher.MatchString(name) })
}

// Check refuses a pattern that matches none of the variables among the columns.
func (l List) Check(columns []string) error {
	if l == nil {
		return nil
	}
	names := slices.DeleteFunc(slices.Clone(columns), func(name string) bool { return !chains.IsVariable(name) })
	for _, p := range l {
		if !slices.ContainsFunc(names, p.matcher.MatchString) {
			return fmt.Errorf("no variable matches %q; the first ones are %s", p.text, strings.Join(names[:min(len(names), 10)], ", "))
		}
	}
	return nil
}
