package engine

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"

	"github.com/manychain/manychain/engine/random"
)

// trialChain is a copy of chain 1 whose draws are thrown away. It shows at once what would otherwise
// spoil a resumed run in silence: another model or other data, or a sampler that is not wholly saved.
type trialChain struct {
	chain
	run *run
}

func (t *trialChain) newSavable() (Savable, error) {
	t.stream = random.New(t.run.options.Seed, 0)
	sampler, err := t.run.model.Start(t.run.chainOf(t.stream, 0))
	if err != nil {
		return nil, err
	}
	return asSavable(sampler)
}

// digest makes some sweeps, and returns a checksum of the last draw that ignores rounding errors.
func (t *trialChain) digest(sampler Sampler, sweeps int) (uint32, error) {
	for range sweeps {
		t.sweeps++
		if err := sampler.Step(); err != nil {
			return 0, err
		}
	}
	draw := make([]float64, len(t.run.schema.Names))
	sampler.Record(draw)
	var rounded []byte
	for _, value := range draw {
		rounded = binary.LittleEndian.AppendUint32(rounded, uint32((math.Float64bits(value)+1<<31)>>32))
	}
	return crc32.ChecksumIEEE(rounded), nil
}

// checkResume saves and restores chain 1, and fails unless the copy goes on as the original does. It
// returns the model's signature, which is the digest of the first sweep, and its sampler's revision.
func (r *run) checkResume() (signature uint32, revision string, err error) {
	const sweepsCompared = 2
	t := &trialChain{run: r}
	err = t.guard(func() error {
		original, err := t.newSavable()
		if err != nil {
			return err
		}
		if signature, err = t.digest(original, 1); err != nil {
			return err
		}
		var state []byte
		state, revision = saveSampler(original)
		stream := *t.stream
		want, err := t.digest(original, sweepsCompared)
		if err != nil {
			return err
		}
		restored, err := t.newSavable()
		if err != nil {
			return err
		}
		*t.stream, t.sweeps = stream, 1
		if err := restoreSampler(restored, state); err != nil {
			return err
		}
		got, err := t.digest(restored, sweepsCompared)
		if err == nil && got != want {
			err = errors.New("a restored copy of the sampler gives other draws, so the run could not be resumed; " +
				"list all that Step changes in Persist, and take all randomness from Chain.Rand")
		}
		return err
	})
	return signature, revision, err
}
