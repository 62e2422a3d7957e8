package engine

import (
	"runtime/debug"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/machine/limits"
)

func (r *run) demand() limits.Demand {
	return limits.Demand{Columns: len(r.schema.Names), Chains: len(r.chains), SamplerBytes: limits.SamplerBytes(r.model)}
}

// nextBlock makes room for the next round. Near the limit it first frees the last round's garbage,
// which the limit does not count.
func (r *run) nextBlock(length int) (*chains.Draws, error) {
	const near = 4
	if near*length > r.demand().Longest(0, r.options.MaxMemory) {
		debug.FreeOSMemory()
	}
	return chains.New(r.schema, len(r.chains), length)
}
