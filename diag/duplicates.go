package diag

import (
	"fmt"
	"math"
	"slices"

	"github.com/manychain/manychain/internal/text/wording"
)

const (
	witnesses  = 4  // the variables by which chains are compared
	shortChain = 20 // draws
)

// duplicate says that a chain repeats an original, shift draws later. Chains count from 0.
type duplicate struct {
	found           bool
	original, shift int
}

func (a *analysis) checkDuplicates() {
	if a.draws.Chains() < 2 {
		return
	}
	for _, variables := range a.chooseWitnesses() {
		if found := a.findDuplicates(variables); anyFound(found) {
			a.reportDuplicates(found)
			return
		}
	}
}

func anyFound(found []duplicate) bool {
	return slices.ContainsFunc(found, func(d duplicate) bool { return d.found })
}

// chooseWitnesses returns the sets of variables by which chains are compared. The first set has the variables
// with the most distinct values. But copying lowers that number, so a column that was not copied, such as a
// timestamp, would always be chosen. If most variables have clearly fewer distinct values than the first set,
// they therefore give a second set.
func (a *analysis) chooseWitnesses() (sets [][]int) {
	var varied []int
	for i, f := range a.findings {
		if f.nonFinite == nil && a.summary.Variables[i].SD > 0 {
			varied = append(varied, i)
		}
	}
	if varied == nil {
		return nil
	}
	slices.SortStableFunc(varied, func(i, j int) int { return a.findings[j].distinct - a.findings[i].distinct })
	sets = append(sets, varied[:min(len(varied), witnesses)])
	most := a.findings[varied[0]].distinct
	fewer := slices.IndexFunc(varied, func(i int) bool { return a.findings[i].distinct < most-most/(2*a.draws.Chains()) })
	if fewer > 0 && 2*fewer < len(varied) {
		sets = append(sets, varied[fewer:min(len(varied), fewer+witnesses)])
	}
	return sets
}

// findDuplicates says of each chain whether it repeats another in these variables.
func (a *analysis) findDuplicates(variables []int) []duplicate {
	chains, length := a.draws.Chains(), a.draws.Len()
	all := a.workspace(0).order // scratch space, idle by now
	states := slices.Collect(slices.Chunk(all, length))
	a.team.each(chains, func(_, chain int) { a.hashStates(states[chain], variables, chain) })
	if a.team.err() != nil {
		return nil
	}
	found := make([]duplicate, chains)
	// Whole chains are tried too, since a short stretch of a rare event tells nothing.
	for _, width := range slices.Compact([]int{length, min(length, max(16, length/10), longestEnd)}) {
		index := indexEnds(states, width, a.findings[variables[0]].distinct)
		a.team.each(chains, func(_, chain int) {
			if !found[chain].found {
				found[chain] = index.search(chain)
			}
		})
	}
	if length < shortChain && !anyFound(found) {
		found = shortCopies(all, length, 1)
	}
	if length < shortChain && !anyFound(found) && a.summary.Superchains > 0 {
		found = shortCopies(all, length, chains/a.summary.Superchains)
	}
	return found
}

// shortCopies finds groups of consecutive chains that equal an earlier group. Chains of a few draws hold too
// little information to rule out chance. But if hardly any move outside the copies returns to an earlier
// state, the draws are continuous, and then no two chains make the same two moves by chance.
func shortCopies(states []uint32, length, run int) []duplicate {
	found := make([]duplicate, len(states)/length)
	originals, seen := map[uint64]int{}, map[uint32]bool{}
	moves, returns := 0, 0
	for first := 0; first < len(found); first += run {
		draws := states[first*length:][:run*length]
		path, hash := slices.Compact(slices.Clone(draws)), rollingHash(draws)
		if original, repeated := originals[hash]; repeated {
			for k := range run {
				found[first+k] = duplicate{found: len(path) > 2, original: original + k}
			}
			continue
		}
		originals[hash], seen[path[0]] = first, true
		for _, state := range path[1:] {
			moves++
			if seen[state] {
				returns++
			}
			seen[state] = true
		}
	}
	if 50*returns > moves {
		return nil
	}
	return found
}

// hashStates hashes each draw of some variables, rounded to a millionth of their spread: chains that
// coalesce may go on differing in their last bits.
func (a *analysis) hashStates(states []uint32, variables []int, chain int) {
	clear(states)
	block := make([]float64, min(len(states), 1024))
	for _, i := range variables {
		v := &a.summary.Variables[i]
		spread := v.MAD
		if spread == 0 {
			spread = v.SD
		}
		centre, scale := v.Median, min(0x1p20/spread, math.MaxFloat64)
		for from := 0; from < len(states); from += len(block) {
			part := states[from:min(len(states), from+len(block))]
			a.sources[i](block[:len(part)], chain, from)
			for t, x := range block[:len(part)] {
				const rounder = 0x1.8p52 // adding it leaves no bits for a fraction
				rounded := math.Float64bits(float64((x-centre)*scale) + rounder)
				part[t] = uint32((uint64(part[t])*rollingBase ^ rounded) * rollingBase >> 32)
			}
		}
	}
}

func (a *analysis) reportDuplicates(found []duplicate) {
	var chains []int
	var pairs []string
	for chain, d := range found {
		// A shifted pair finds each other; once is enough.
		if mutual := found[d.original]; !d.found || mutual.found && mutual.original == chain && chain < d.original {
			continue
		}
		pair := fmt.Sprintf("chain %d repeats the draws of chain %d", chain+1, d.original+1)
		if d.shift != 0 {
			pair += fmt.Sprintf(" (shifted by %d)", max(d.shift, -d.shift))
		}
		chains, pairs = append(chains, chain+1, d.original+1), append(pairs, pair)
	}
	if chains != nil {
		slices.Sort(chains)
		a.add(CodeDuplicateChains, nil, slices.Compact(chains), capital(wording.List(pairs))+
			". Copies agree whatever the posterior, so R-hat and ESS look better than they are. Give each chain its own seed, and each file once.")
	}
}
