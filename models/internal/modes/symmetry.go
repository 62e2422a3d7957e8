package modes

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/internal/numeric/finite"
)

const (
	// proofPoints is the number of points at which a symmetry must hold, both at starts and in the posterior.
	proofPoints = 3
	// mostTrials limits the choices of families and weight that are tried, and mostFamilies those among
	// which every choice is.
	mostTrials, mostFamilies = 160, 10
)

// family is the columns that share a name, in the order of their first index.
type family struct {
	name       string
	components int
	columns    []int
}

// of returns the columns of one component.
func (f *family) of(component int) []int {
	each := len(f.columns) / f.components
	return f.columns[component*each:][:each]
}

func (f *family) permute(dst, draw []float64, order []uint8) {
	for k, from := range order {
		for i, column := range f.of(k) {
			dst[column] = draw[f.of(int(from))[i]]
		}
	}
}

// findFamilies groups some columns into the families that could have exchangeable components, and scalars.
func findFamilies(names []string, columns []int) (families []*family, scalars []int) {
	var stems []string
	members := map[string]map[string][]int{} // by name, then by first index
	for _, column := range columns {
		stem, indices, indexed := strings.Cut(names[column], "[")
		if !indexed {
			scalars = append(scalars, column)
			continue
		}
		if members[stem] == nil {
			members[stem], stems = map[string][]int{}, append(stems, stem)
		}
		if len(members[stem]) <= limits.Components {
			first := indices[:strings.IndexAny(indices+"]", ",]")]
			members[stem][first] = append(members[stem][first], column)
		}
	}
	for _, stem := range stems {
		var components [][]int
		for _, own := range members[stem] {
			components = append(components, own)
		}
		slices.SortFunc(components, func(a, b []int) int { return cmp.Compare(a[0], b[0]) })
		ragged := slices.ContainsFunc(components, func(own []int) bool { return len(own) != len(components[0]) })
		if len(components) > 1 && len(components) <= limits.Components && !ragged {
			families = append(families, &family{stem, len(components), slices.Concat(components...)})
		}
	}
	return families, scalars
}

// findSymmetry returns the declared labels as they stand, or else the widest relabelling that leaves
// the density unchanged at some starting points. It returns nil if there is none.
func (s *search) findSymmetry() (found *symmetry) {
	families, scalars := findFamilies(s.problem.Names, s.problem.Parameters)
	if s.problem.Labels != nil {
		return s.declaredSymmetry(families, scalars)
	}
	if len(families) == 0 {
		return nil
	}
	rand := s.stream(s.reserveStreams(1))
	s.each(1, func(e *explorer, _ int) {
		// A start that the user gave may have equal components, and then proves nothing.
		points := diagonalShape(s.start, slices.Repeat([]float64{0.3}, s.dimension)).sample(proofPoints, rand)
		for _, x := range points {
			e.drawIn(x)
		}
		e.Expand(e.draw, points[0])
		weights := slices.DeleteFunc(scalars, func(column int) bool { return !(e.draw[column] > 0 && e.draw[column] < 1) })
		candidates := candidateSymmetries(families, weights)
		heights := e.heights(points)
		if at := slices.IndexFunc(candidates, func(c *symmetry) bool { return e.invariant(c, points, heights) }); at >= 0 {
			found = candidates[at]
		}
	})
	return found
}

func (s *search) declaredSymmetry(families []*family, scalars []int) *symmetry {
	labels := s.problem.Labels
	families = slices.DeleteFunc(families, func(f *family) bool { return !slices.Contains(labels.Families, f.name) })
	if len(families) == 0 || slices.ContainsFunc(families, func(f *family) bool { return f.components != families[0].components }) {
		return nil
	}
	declared := &symmetry{components: families[0].components, families: families, weight: -1}
	if at := slices.IndexFunc(scalars, func(column int) bool { return s.problem.Names[column] == labels.Weight }); at >= 0 && declared.components == 2 {
		declared.weight = scalars[at]
	}
	return declared
}

// candidateSymmetries lists sets of families with as many components, the largest sets first.
func candidateSymmetries(families []*family, weights []int) (candidates []*symmetry) {
	for len(families) > 0 {
		k := families[0].components
		differs := func(f *family) bool { return f.components != k }
		alike := slices.DeleteFunc(slices.Clone(families), differs)
		families = slices.DeleteFunc(families, func(f *family) bool { return !differs(f) })
		choices := []int{-1}
		if k == 2 {
			choices = append(choices, weights...)
		}
		for _, set := range largeSubsets(alike) {
			for _, weight := range choices {
				candidates = append(candidates, &symmetry{components: k, families: set, weight: weight})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b *symmetry) int { return cmp.Compare(len(b.families), len(a.families)) })
	return candidates[:min(len(candidates), mostTrials)]
}

// largeSubsets returns up to mostTrials subsets, the largest first. All hold the families past mostFamilies.
func largeSubsets(families []*family) (subsets [][]*family) {
	free := min(len(families), mostFamilies)
	for size := free; size > 0; size-- {
		for chosen := uint(1); chosen < 1<<free && len(subsets) < mostTrials; chosen++ {
			if bits.OnesCount(chosen) != size {
				continue
			}
			var subset []*family
			for i, f := range families {
				if i >= free || chosen>>i&1 == 1 {
					subset = append(subset, f)
				}
			}
			subsets = append(subsets, subset)
		}
	}
	return subsets
}

func (e *explorer) heights(points [][]float64) []float64 {
	heights := make([]float64, len(points))
	for i, x := range points {
		heights[i] = e.height(x)
	}
	return heights
}

// invariant reports whether a swap and a full turn of the components, which together give every order,
// leave the density the same at some points. Those at which it is not finite do not count, but most must.
func (e *explorer) invariant(s *symmetry, points [][]float64, heights []float64) bool {
	labels, tested := newRelabeller(s, e, len(e.draw)), 0
	for i, x := range points {
		if !finite.Is(heights[i]) {
			continue
		}
		for _, count := range slices.Compact([]int{2, s.components}) {
			labels.shift(count)
			if !labels.permute(e.point, x) || !(math.Abs(e.height(e.point)-heights[i]) <= 1e-8+1e-11*math.Abs(heights[i])) {
				return false
			}
		}
		tested++
	}
	return 2*tested > len(points)
}

// confirmSymmetry tests the search's symmetry where the posterior is. If it holds, the result names its
// families, with the derived ones that change places along with them.
func (s *search) confirmSymmetry(p *peak) (proved *findings.Symmetry) {
	number := s.reserveStreams(1)
	s.each(1, func(e *explorer, _ int) {
		points := p.shape().sample(proofPoints, s.stream(number))
		if !e.invariant(s.symmetry, points, e.heights(points)) {
			return
		}
		proved = new(findings.Symmetry)
		for _, f := range s.symmetry.families {
			proved.Families = append(proved.Families, f.name)
		}
		if s.symmetry.weight >= 0 {
			proved.Weight = s.problem.Names[s.symmetry.weight]
		}
		proved.Families = append(proved.Families, e.followingFamilies(points[0], number)...)
	})
	return proved
}

// followingFamilies names the derived families whose components change places as the parameters' do.
func (e *explorer) followingFamilies(x []float64, stream int) (names []string) {
	s := e.search
	var derived []int
	for column := range s.problem.Names {
		if _, isParameter := slices.BinarySearch(s.problem.Parameters, column); !isParameter {
			derived = append(derived, column)
		}
	}
	families, _ := findFamilies(s.problem.Names, derived)
	families = slices.DeleteFunc(families, func(f *family) bool { return f.components != s.symmetry.components })
	if len(families) == 0 {
		return nil
	}
	labels := e.relabeller()
	labels.shift(s.symmetry.components)
	labels.permute(e.point, x)
	before, after, expected := make([]float64, len(e.draw)), make([]float64, len(e.draw)), make([]float64, len(e.draw))
	s.problem.Generate(e.Target, before, x, s.stream(stream))
	s.problem.Generate(e.Target, after, e.point, s.stream(stream))
	for _, f := range families {
		f.permute(expected, before, labels.order)
		differs := func(column int) bool {
			return !(math.Abs(after[column]-expected[column]) <= 1e-8*math.Abs(expected[column]))
		}
		if !slices.ContainsFunc(f.columns, differs) {
			names = append(names, f.name)
		}
	}
	return names
}

// hasDistinctImage reports whether a valley parts a peak from one of its relabelled images. None does
// for independent parameters that merely share a prior.
func (s *search) hasDistinctImage(p *peak) (distinct bool) {
	if s.symmetry == nil {
		return false
	}
	s.each(1, func(e *explorer, _ int) {
		labels, image := e.relabeller(), *p
		image.position = make([]float64, len(p.position))
		labels.shift(s.symmetry.components)
		distinct = labels.permute(image.position, p.position) && e.parted(p, &image)
	})
	return distinct
}
