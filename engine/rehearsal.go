package engine

import (
	"encoding/binary"
	"errors"
	"hash/crc32"
	"math"

	"github.com/manychain/manychain/engine/random"
)

// understudy is a copy of chain 1 whose draws are thrown away. It shows at once what would otherwise
// spoil a resumed run in silence: another model or other data, or a sampler that is not wholly saved.
type understudy struct {
	chain
	run *run
}

func (u *understudy) enter() (Savable, error) {
	u.stream = random.New(u.run.options.Seed, 0)
	sampler, err := u.run.model.Start(u.run.chainOf(u.stream, 0))
	if err != nil {
		return nil, err
	}
	return asSavable(sampler)
}

// digest makes some sweeps, and returns a checksum of the last draw that ignores rounding errors.
func (u *understudy) digest(sampler Sampler, sweeps int) (uint32, error) {
	for range sweeps {
		u.sweeps++
		if err := sampler.Step(); err != nil {
			return 0, err
		}
	}
	draw := make([]float64, len(u.run.schema.Names))
	sampler.Record(draw)
	var rounded []byte
	for _, value := range draw {
		rounded = binary.LittleEndian.AppendUint32(rounded, uint32((math.Float64bits(value)+1<<31)>>32))
	}
	return crc32.ChecksumIEEE(rounded), nil
}

// rehearse returns the model's signature, which is the digest of chain 1's first sweep. It also saves
// and restores that chain, and fails unless the copy goes on as the original does.
func (r *run) rehearse() (signature uint32, err error) {
	const sweepsCompared = 2
	u := &understudy{run: r}
	err = u.guard(func() error {
		original, err := u.enter()
		if err != nil {
			return err
		}
		if signature, err = u.digest(original, 1); err != nil {
			return err
		}
		state, stream := saveSampler(original), *u.stream
		want, err := u.digest(original, sweepsCompared)
		if err != nil {
			return err
		}
		restored, err := u.enter()
		if err != nil {
			return err
		}
		*u.stream, u.sweeps = stream, 1
		if err := restoreSampler(restored, state); err != nil {
			return err
		}
		got, err := u.digest(restored, sweepsCompared)
		if err == nil && got != want {
			err = errors.New("a restored copy of the sampler gives other draws, so the run could not be resumed; " +
				"list all that Step changes in Persist, and take all randomness from Chain.Rand")
		}
		return err
	})
	return signature, err
}
