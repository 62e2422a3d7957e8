package diag

import (
	"math"
	"slices"
	"sync"
)

// A chain that copies another, from its start or after coalescing, in step or shifted, holds the
// other's first or last stretch of draws. So each chain's ends are indexed by a rolling hash, and
// every chain is searched for them: linear work, however many chains there are.

const (
	longestEnd  = 256 // draws
	filterSize  = 1 << 12
	rollingBase = 0x9e3779b97f4a7c15
)

// stretch is a run of one chain's draws.
type stretch struct {
	chain, from int
	// telling is false if independent chains could share these draws by chance, as with a run of zeros.
	telling func() bool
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
