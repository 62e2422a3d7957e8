// Package engine runs the chains of any model on all cores. It owns the random streams, warm-up,
// thinning, the rounds that go on until the verdict passes, and checkpoints. A model only has to
// start a chain and move it one step: see [Model] and [Run].
package engine

import (
	"context"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/engine/random"
)

// Model is a posterior that can be sampled. All chains share it from several goroutines, so its
// methods must not change it.
type Model interface {
	// Schema names the values that [Sampler.Record] writes.
	Schema() chains.Schema
	// Start returns a sampler at a dispersed starting point, drawn from the chain's stream.
	Start(chain Chain) (Sampler, error)
}

// Chain is what a sampler is told of the chain that it will move.
type Chain struct {
	// Rand is the chain's own stream, and must be the sampler's only source of randomness.
	Rand *random.Stream
	// Index counts chains from 0.
	Index int
	// Warmup is the number of first steps that are thrown away. A sampler may adapt during these,
	// and must not afterwards.
	Warmup int

	ctx context.Context
}

// Sampler moves one chain. One goroutine at a time calls it.
type Sampler interface {
	// Step makes one sweep.
	Step() error
	// Record writes the current draw, in the order of the model's schema. It is called only for
	// draws that are kept, so it must not draw random numbers or change what Step will do.
	Record(draw []float64)
}

// Savable is a sampler that can be checkpointed and resumed.
type Savable interface {
	Sampler
	// Persist lists everything that Step changes and later reads, apart from the chain's stream.
	// The one list serves for saving and for restoring into a freshly started sampler.
	Persist(state *State)
}

// Placeable is a sampler that can be put at a saved draw. A stored run needs that once the sampler's
// [State.Revision] has changed; a sampler that is not placeable then goes on from a new start.
type Placeable interface {
	Savable
	// Place moves a freshly started sampler to a draw that Record wrote, so that Record would write
	// it again, up to rounding. A whole warm-up follows.
	Place(draw []float64) error
}
