package family

import (
	"slices"
	"strings"
	"testing"
)

func TestElementsAreInTheOrderOfTheirIndices(t *testing.T) {
	for names, want := range map[string][]int{
		"y[1,1] y[2,1] y[1,2] y[2,2]": {0, 2, 1, 3},
		"y[10] y[9] y y_rep[1] yy[1]": {1, 0},
		"y.2 y.1 y.sum":               {1, 0},
		"y[Choate] y[2] y[1]":         {0, 1, 2},
		"x[1] y":                      nil,
	} {
		if got := Elements(strings.Fields(names), "y"); !slices.Equal(got, want) {
			t.Errorf("the elements of y in %q are at %v, want %v", names, got, want)
		}
	}
}
