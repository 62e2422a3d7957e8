package diag

import (
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/manychain/manychain/internal/wording"
)

// A chain that copies another, from its start or after coalescing, in step or shifted, holds the
// other's first or last stretch of draws. So each chain's ends are indexed by a rolling hash, and
// every chain is searched for them: linear work, however many chains there are.

const (
	witnesses   = 4   // the variables compared: those with the most different values
	longestEnd  = 256 // draws
	filterSize  = 1 << 12
	rollingBase = 0x9e3779b97f4a7c15
)

// stretch is a run of one chain's draws.
type stretch struct {
	chain, from int
	// telling is false for draws that independent chains could share by chance, such as a run of zeros.
	telling func() bool
}

// duplicate says that a chain repeats an original, shift draws later. Chains count from 0.
type duplicate struct {
	found           bool
	original, shift int
}

func (a *analysis) checkDuplicates() {
	chains, length := a.draws.Chains(), a.draws.Len()
	varied := a.mostVaried()
	if chains < 2 || len(varied) == 0 {
		return
	}
	states := slices.Collect(slices.Chunk(a.workspace(0).order, length)) // scratch space, idle by now
	a.team.each(chains, func(_, chain int) { a.hashStates(states[chain], varied, chain) })
	if a.team.err() != nil {
		return
	}
	found := make([]duplicate, chains)
	// Whole chains are tried too, since a short stretch of a rare event tells nothing.
	for _, width := range slices.Compact([]int{length, min(length, max(16, length/10), longestEnd)}) {
		index := indexEnds(states, width, a.findings[varied[0]].distinct)
		a.team.each(chains, func(_, chain int) {
			if !found[chain].found {
				found[chain] = index.search(chain)
			}
		})
	}
	a.reportDuplicates(found)
}

func (a *analysis) mostVaried() (varied []int) {
	for i, f := range a.findings {
		if v := &a.summary.Variables[i]; f.distinct > 1 && f.nonFinite == nil && v.SD > 0 {
			varied = append(varied, i)
		}
	}
	slices.SortStableFunc(varied, func(i, j int) int { return a.findings[j].distinct - a.findings[i].distinct })
	return varied[:min(len(varied), witnesses)]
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

// endIndex finds the chains' first and last stretches of one width by their hash.
type endIndex struct {
	states [][]uint32
	width  int
	ends   map[uint64]stretch
	filter [filterSize]bool // spares most look-ups in the map
}

func indexEnds(states [][]uint32, width, distinct int) *endIndex {
	index := &endIndex{states: states, width: width, ends: make(map[uint64]stretch, 2*len(states))}
	chains, length := len(states), len(states[0])
	// A false alarm should be a one in a billion event, over all the comparisons made.
	needed := 30 + math.Log2(float64(chains)*float64(chains)*float64(length-width+1))
	for chain, draws := range states {
		for _, from := range slices.Compact([]int{length - width, 0}) {
			hash := rollingHash(draws[from : from+width])
			if _, taken := index.ends[hash]; !taken {
				index.ends[hash] = stretch{chain, from, sync.OnceValue(func() bool { return surprise(draws, from, width, distinct) > needed })}
				index.filter[hash%filterSize] = true
			}
		}
	}
	return index
}

func rollingHash(states []uint32) (hash uint64) {
	for _, state := range states {
		hash = hash*rollingBase + uint64(state)
	}
	return hash
}

// search returns the first end of another chain that this chain holds.
func (index *endIndex) search(chain int) duplicate {
	states, width := index.states[chain], index.width
	leaving := uint64(1) // the weight of the state that drops out of the hash
	for power, left := uint64(rollingBase), width; left > 0; power, left = power*power, left/2 {
		if left%2 == 1 {
			leaving *= power
		}
	}
	hash := rollingHash(states[:width])
	for from := 0; ; from++ {
		if index.filter[hash%filterSize] {
			end, ok := index.ends[hash]
			if ok && end.chain != chain && end.telling() && slices.Equal(states[from:from+width], index.states[end.chain][end.from:][:width]) {
				return duplicate{true, end.chain, from - end.from}
			}
		}
		if from+width == len(states) {
			return duplicate{}
		}
		hash = hash*rollingBase + (uint64(states[from+width]) - leaving*uint64(states[from]))
	}
}

// surprise returns the bits of information in a stretch, by a Markov model of the chain's own
// transitions. A state that the chain visits once counts as one of so many distinct ones.
func surprise(states []uint32, from, width, distinct int) (bits float64) {
	const enough = 1 << 16 // draws to learn from, which keeps the maps small
	width = min(width, enough)
	sample := states[max(0, from+width-enough):][:min(enough, len(states))]
	visits, moves := map[uint32]float64{sample[0]: 1}, map[[2]uint32]float64{}
	for t, state := range sample[1:] {
		visits[state]++
		moves[[2]uint32{sample[t], state}]++
	}
	for t := from + 1; t < from+width; t++ {
		previous, state := states[t-1], states[t]
		unconditional := 1 / float64(distinct)
		if visits[state] > 1 {
			unconditional = visits[state] / float64(len(sample))
		}
		// The move itself is left out, or every new move would seem certain.
		bits -= math.Log2((moves[[2]uint32{previous, state}] - 1 + unconditional) / visits[previous])
	}
	return bits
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
