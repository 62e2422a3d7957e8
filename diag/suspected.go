package diag

import (
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/wording"
)

// suspect is a family or a weight that fails R-hat, and was not relabelled.
type suspect struct {
	components []string
	features   []feature // those that fail
	failing    []string
	// The R-hat of the failing members, and the worst once the values are sorted within each draw.
	raw, sorted float64
}

// helped reports whether sorting took away most of the excess of R-hat over 1.
func (s *suspect) helped() bool { return s.sorted-1 < (s.raw-1)/3 }

// suspectLabels notes families that fail R-hat as drawn, but pass once sorted within each draw.
func (a *analysis) suspectLabels() {
	rhats := map[int]float64{}
	for i, v := range a.summary.Variables {
		if v.Rhat > MaxRhat && !a.alignment.labels(a.columns[i]) {
			rhats[a.columns[i]] = v.Rhat
		}
	}
	if len(rhats) == 0 {
		return
	}
	suspects := a.suspectFamilies(rhats)
	var components, families, failing []string
	if a.alignment != nil {
		components, families = a.alignment.layout.components, slices.Clone(a.draws.Labels.Families)
	} else if at := slices.IndexFunc(suspects, func(s suspect) bool { return s.helped() && s.sorted <= MaxRhat }); at >= 0 {
		components = suspects[at].components
	}
	// Once one family shows switching, a clear gain is enough for the others of its size.
	for _, s := range suspects {
		if s.helped() && slices.Equal(s.components, components) {
			families, failing = append(families, s.features[0].family), append(failing, s.failing...)
		}
	}
	flags := "--labels " + strings.Join(families, ",")
	if len(components) == 2 {
		if a.alignment != nil && a.draws.Labels.Weight != "" {
			flags += " --weight " + a.draws.Labels.Weight
		} else if weight := a.suspectWeight(rhats); weight != "" {
			flags, failing = flags+" --weight "+weight, append(failing, weight)
		}
	}
	if failing != nil {
		a.add(CodeLabelsSuspected, failing, nil, fmt.Sprintf(
			"This looks like label switching: the chains agree on %s once the values are sorted within each draw. If the components are exchangeable, try %s",
			wording.List(failing), flags))
	}
}

func (a *analysis) suspectFamilies(rhats map[int]float64) (suspects []suspect) {
	for _, f := range findFamilies(a.draws.Names) {
		features, err := f.features(f.components)
		if err != nil { // then it could not be relabelled either
			continue
		}
		s := suspect{components: f.components}
		for _, feature := range features {
			failing := slices.DeleteFunc(slices.Clone(feature.columns), func(column int) bool { return rhats[column] == 0 })
			if len(failing) < 2 { // a swap takes two
				continue
			}
			s.features = append(s.features, feature)
			for _, column := range failing {
				s.raw, s.failing = max(s.raw, rhats[column]), append(s.failing, a.draws.Names[column])
			}
		}
		if s.features != nil {
			suspects = append(suspects, s)
		}
	}
	a.outer.each(len(suspects), func(worker, i int) { suspects[i].sortAndTest(a.workspace(worker), a.draws) })
	return suspects
}

// suspectWeight returns the name of a scalar θ on which the chains agree up to a swap with 1 − θ.
func (a *analysis) suspectWeight(rhats map[int]float64) string {
	for _, column := range a.columns {
		name := a.draws.Names[column]
		if rhats[column] == 0 || strings.Contains(name, "[") || !isShare(a.draws, column) {
			continue
		}
		s := suspect{features: []feature{weightFeature(name, column)}, raw: rhats[column]}
		if s.sortAndTest(a.workspace(0), a.draws); s.helped() {
			return name
		}
	}
	return ""
}

// sortAndTest sets sorted, giving up as soon as it is clear that sorting does not help.
func (s *suspect) sortAndTest(w *workspace, d *chains.Draws) {
	s.sorted = 1
	for _, f := range s.features {
		components := len(f.columns)
		ranked := make([]float64, components*d.Chains()*d.Len())
		for chain := range d.Chains() {
			for k := range components {
				f.read(ranked[chain*d.Len()*components+k:], components, d, k, chain, 0, d.Len())
			}
		}
		for values := range slices.Chunk(ranked, components) {
			slices.Sort(values)
		}
		for k := range components {
			s.sorted = largerDefined(s.sorted, w.rhat(func(dst []float64, chain, from int) {
				for i := range dst {
					dst[i] = ranked[(chain*d.Len()+from+i)*components+k]
				}
			}))
			if !s.helped() {
				return
			}
		}
	}
}
