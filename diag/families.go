package diag

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/wording"
)

// family is the variables that share a name, arranged by their first index.
type family struct {
	name       string
	components []string // the first indices: in numeric order, or else as they come
	members    []member
}

type member struct {
	component, rest string // "2" and "1,3" in phi[2,1,3]
	column          int
}

// findFamilies returns the families of indexed variables, in the order in which they begin.
func findFamilies(names []string) []*family {
	var families []*family
	byName := map[string]*family{}
	for column, name := range names {
		stem, indices, indexed := strings.Cut(name, "[")
		if !indexed {
			continue
		}
		f := byName[stem]
		if f == nil {
			f = &family{name: stem}
			byName[stem], families = f, append(families, f)
		}
		end := strings.IndexAny(indices+"]", ",]")
		component := strings.TrimSpace(indices[:end])
		f.members = append(f.members, member{component, indices[end:], column})
		if len(f.components) <= limits.Components && !slices.Contains(f.components, component) {
			f.components = append(f.components, component)
		}
	}
	for _, f := range families {
		slices.SortStableFunc(f.components, func(a, b string) int {
			first, _ := strconv.Atoi(a) // indices that are words all count as 0
			second, _ := strconv.Atoi(b)
			return first - second
		})
	}
	return families
}

// feature is one thing that every component has, such as its mean or its second coefficient.
type feature struct {
	family  string
	columns []int // one a component
	// isWeight marks a scalar θ that stands for the pair θ and 1 − θ. Both columns are then θ's.
	isWeight bool
}

// features returns a feature for each value of the later indices, its columns in the order given.
func (f *family) features(components []string) ([]feature, error) {
	if len(f.components) > limits.Components {
		return nil, fmt.Errorf("%s has more components than the limit of %d; label only variables whose first index is a component", f.name, limits.Components)
	}
	var features []feature
	byRest := map[string]int{}
	for _, m := range f.members {
		k := slices.Index(components, m.component)
		if k < 0 || len(f.components) != len(components) {
			return nil, fmt.Errorf("%s has the components %s, unlike the family before it (%s); label only variables whose first index is the same component",
				f.name, wording.List(f.components), wording.List(components))
		}
		if _, seen := byRest[m.rest]; !seen {
			byRest[m.rest] = len(features)
			features = append(features, feature{family: f.name, columns: slices.Repeat([]int{-1}, len(components))})
		}
		features[byRest[m.rest]].columns[k] = m.column
	}
	for _, m := range f.members {
		if k := slices.Index(features[byRest[m.rest]].columns, -1); k >= 0 {
			return nil, fmt.Errorf("%s[%s%s is missing, so the components of %s cannot swap places; include it in the draws", f.name, components[k], m.rest, f.name)
		}
	}
	return features, nil
}

// layout says which columns move when components swap places.
type layout struct {
	components []string
	names      []string // of the families, then of the weight
	features   []feature
}

func newLayout(d *chains.Draws) (*layout, error) {
	l, families := new(layout), findFamilies(d.Names)
	for _, name := range d.Labels.Families {
		if slices.Contains(l.names, name) {
			continue
		}
		at := slices.IndexFunc(families, func(f *family) bool { return f.name == name })
		if at < 0 {
			return nil, unknownFamily(d, name, families)
		}
		if l.components == nil {
			l.components = families[at].components
		}
		features, err := families[at].features(l.components)
		if err != nil {
			return nil, err
		}
		l.names, l.features = append(l.names, name), append(l.features, features...)
	}
	switch {
	case l.names == nil:
		return nil, errors.New("no family is named to relabel; name those whose first index is a component, such as mu for mu[1] and mu[2]")
	case d.Labels.OrderBy != "" && !slices.Contains(l.names, d.Labels.OrderBy):
		return nil, fmt.Errorf("components cannot be ordered by %q, which is not among the labelled families (%s)", d.Labels.OrderBy, wording.List(l.names))
	case d.Labels.Weight != "":
		return l, l.addWeight(d, d.Labels.Weight)
	}
	return l, nil
}

func unknownFamily(d *chains.Draws, name string, families []*family) error {
	problem := fmt.Sprintf("there is no family %q to relabel", name)
	if d.Index(name) >= 0 {
		problem = fmt.Sprintf("%q is a single variable, not a vector with an element for each component", name)
	}
	if len(families) == 0 {
		return fmt.Errorf("%s; no variable here has an index, as mu[1] and mu[2] would", problem)
	}
	names := make([]string, len(families))
	for i, f := range families {
		names[i] = f.name
	}
	return fmt.Errorf("%s; choose among %s", problem, wording.List(names))
}

func (l *layout) addWeight(d *chains.Draws, name string) error {
	column := d.Index(name)
	switch {
	case column < 0:
		return fmt.Errorf("there is no variable %q to use as the weight; it must be a scalar, and a vector of weights is one more family to relabel", name)
	case len(l.components) != 2:
		return fmt.Errorf("the weight %q needs exactly two components, and %s has %d; relabel a vector of weights as one more family", name, l.names[0], len(l.components))
	case slices.ContainsFunc(l.features, func(f feature) bool { return slices.Contains(f.columns, column) }):
		return fmt.Errorf("the weight %q belongs to a family that is relabelled already; leave the weight out", name)
	case !isShare(d, column):
		return fmt.Errorf("%q cannot be a component's weight, since it has draws outside 0 to 1", name)
	}
	l.names, l.features = append(l.names, name), append(l.features, weightFeature(name, column))
	return nil
}

func weightFeature(name string, column int) feature {
	return feature{family: name, columns: []int{column, column}, isWeight: true}
}

// isShare reports whether a column's finite draws all lie between 0 and 1.
func isShare(d *chains.Draws, column int) bool {
	for c := range d.Chains() {
		if slices.ContainsFunc(d.Chain(column, c), func(x float64) bool { return finite.Is(x) && (x < 0 || x > 1) }) {
			return false
		}
	}
	return true
}

// read fills every stride-th place of dst with a component's draws from a chain.
func (f *feature) read(dst []float64, stride int, d *chains.Draws, component, chain, from, to int) {
	for i, x := range d.Chain(f.columns[component], chain)[from:to] {
		if f.isWeight && component == 1 {
			x = 1 - x
		}
		dst[i*stride] = x
	}
}

// permuted reads the feature of whichever component has this place in each draw's order.
func (f *feature) permuted(d *chains.Draws, orders []uint8, place int) source {
	k := len(f.columns)
	return func(dst []float64, chain, from int) {
		orders := orders[(chain*d.Len()+from)*k:]
		for start, end := 0, 0; start < len(dst); start = end {
			drawn := orders[start*k+place]
			for end < len(dst) && orders[end*k+place] == drawn {
				end++
			}
			f.read(dst[start:], 1, d, int(drawn), chain, from+start, from+end)
		}
	}
}

// gather copies draws as points, one after another: each component in turn, with all its features.
func (l *layout) gather(dst []float64, d *chains.Draws, chain, from, to int) {
	for p := range l.features {
		for k := range l.components {
			l.features[p].read(dst[k*len(l.features)+p:], l.pointSize(), d, k, chain, from, to)
		}
	}
}

func (l *layout) pointSize() int { return len(l.components) * len(l.features) }
