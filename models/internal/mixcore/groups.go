package mixcore

import (
	"cmp"
	"slices"
)

// A group is a mode of its own if at most mostEscapes of the runs of escapeSweeps Gibbs sweeps that
// start in it end outside it. A chain without jumps then stays there for some hundred sweeps or more.
const escapeSweeps, mostEscapes = 16, 0.15

// group is a mode as the user sees it: parts between which Gibbs sweeps pass freely.
type group struct {
	parts []int // the heaviest first
	mass  float64
}

// groupParts merges the group that chains leave most often with the one that they most often go to, and
// repeats this until chains seldom leave any group. It returns the heaviest group first.
func (t *team) groupParts(masses *approximation, p *pilot) []group {
	groups := make([]group, len(masses.parts))
	for i, share := range masses.shares {
		groups[i] = group{[]int{i}, share}
	}
	if len(groups) == 1 {
		return groups
	}
	flows := t.flows(masses, p)
	for {
		from, to := mostLeft(groups, flows)
		if from < 0 {
			break
		}
		groups[to] = group{append(groups[to].parts, groups[from].parts...), groups[to].mass + groups[from].mass}
		groups = slices.Delete(groups, from, from+1)
	}
	for _, g := range groups {
		slices.SortStableFunc(g.parts, func(a, b int) int { return cmp.Compare(masses.shares[b], masses.shares[a]) })
	}
	slices.SortStableFunc(groups, func(a, b group) int { return cmp.Compare(b.mass, a.mass) })
	return groups
}

// mostLeft returns the group that is most often left and its commonest destination, or -1 if none is left too often.
func mostLeft(groups []group, flows [][]float64) (from, to int) {
	from, most := -1, mostEscapes
	outflows := make([]float64, len(groups))
	for i, g := range groups {
		total := 0.0
		for j, other := range groups {
			outflows[j] = 0
			if j != i {
				outflows[j] = g.flowTo(other, flows)
			}
			total += outflows[j]
		}
		if total > most*g.mass {
			from, to, most = i, slices.Index(outflows, slices.Max(outflows)), total/g.mass
		}
	}
	return from, to
}

func (g group) flowTo(other group, flows [][]float64) (sum float64) {
	for _, i := range g.parts {
		for _, j := range other.parts {
			sum += flows[i][j]
		}
	}
	return sum
}

// flows returns the mass that escapeSweeps sweeps carry from each part to each other.
func (t *team) flows(masses *approximation, p *pilot) [][]float64 {
	runs, members := t.posterior.afford(32, 4), t.sortDraws(masses, p)
	flows := make([][]float64, len(masses.parts))
	t.each(len(flows), func(w *walker, i int) {
		flows[i] = make([]float64, len(flows))
		starts := slices.Concat(members[i], []*Point{masses.parts[i].example})
		for run := 0; run < runs && !t.stopped(); run++ {
			w.moveTo(starts[run*len(starts)/runs])
			for range escapeSweeps {
				w.gibbs(true)
			}
			if end := masses.nearest(w); end >= 0 {
				flows[i][end] += masses.shares[i] / float64(runs)
			}
		}
	})
	return flows
}

// sortDraws returns some of the pilot's draws for each part.
func (t *team) sortDraws(masses *approximation, p *pilot) [][]*Point {
	const most = 2048
	members := make([][]*Point, len(masses.parts))
	t.alone(func(w *walker) {
		for i := 0; i < len(p.draws); i += 1 + len(p.draws)/(most+1) {
			masses.locate(p.draws[i], w.there, w.spare)
			if part := w.there.part; part >= 0 {
				members[part] = append(members[part], p.draws[i])
			}
		}
	})
	return members
}
