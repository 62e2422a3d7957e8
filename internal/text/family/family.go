// Package family finds the elements of a vector or an array among the names of variables. The family
// mu has the elements mu[1], mu[2]… or mu[1,1], mu[1,2]…
package family

import (
	"slices"
	"strconv"
	"strings"
)

// Of returns the name without its indices.
func Of(name string) string {
	stem, _, _ := strings.Cut(name, "[")
	return stem
}

// Elements returns the places in names of a family's elements, which may also be spelled mu.1.2.
// Samplers differ in the order of a matrix's columns, so the elements are put in the order of their
// indices, the last changing fastest. If some index is no number they keep the order that they have.
func Elements(names []string, stem string) []int {
	var places []int
	indices, numbered := map[int][]int{}, true
	for place, name := range names {
		rest, found := strings.CutPrefix(name, stem)
		if !found {
			continue
		}
		numbers, whole := parseIndices(rest)
		if strings.HasPrefix(rest, "[") || strings.HasPrefix(rest, ".") && whole {
			places, indices[place], numbered = append(places, place), numbers, numbered && whole
		}
	}
	if numbered {
		slices.SortStableFunc(places, func(a, b int) int { return slices.Compare(indices[a], indices[b]) })
	}
	return places
}

func parseIndices(text string) (indices []int, whole bool) {
	for _, field := range strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune("[],. ", r) }) {
		index, err := strconv.Atoi(field)
		if err != nil {
			return nil, false
		}
		indices = append(indices, index)
	}
	return indices, indices != nil
}
