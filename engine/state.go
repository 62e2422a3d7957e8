package engine

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
)

// State carries a sampler's values to or from a checkpoint: each method saves what its arguments
// point to, or overwrites it, as the engine needs. See [Savable].
type State struct {
	data      []byte
	restoring bool
	overrun   bool
	revisions []string
}

// Revision names the version of a sampler, or of a part of one, and persists no value. Raise the
// number whenever the list in Persist, or its meaning, changes. [Resume] then leaves a state of
// another revision unread, and warms the chain up again from its last draw: see [Placeable].
// Call it in every state of the sampler, or in none.
func (s *State) Revision(name string, number int) {
	revision := fmt.Sprintf("%s/%d", name, number)
	if !slices.Contains(s.revisions, revision) {
		s.revisions = append(s.revisions, revision)
	}
}

// Uint64s persists the elements of a slice whose length is fixed when the sampler starts.
func (s *State) Uint64s(values []uint64) {
	for i := range values {
		values[i] = s.word(values[i])
	}
}

// Floats persists the elements of slices whose lengths are fixed when the sampler starts.
func (s *State) Floats(lists ...[]float64) {
	for _, values := range lists {
		for i := range values {
			s.Float(&values[i])
		}
	}
}

// Float persists single numbers.
func (s *State) Float(values ...*float64) {
	for _, value := range values {
		*value = math.Float64frombits(s.word(math.Float64bits(*value)))
	}
}

// Int persists single integers.
func (s *State) Int(values ...*int) {
	for _, value := range values {
		*value = int(int64(s.word(uint64(*value))))
	}
}

// Ints persists the elements of slices whose lengths are fixed when the sampler starts.
func (s *State) Ints(lists ...[]int) {
	for _, values := range lists {
		for i := range values {
			s.Int(&values[i])
		}
	}
}

func (s *State) word(current uint64) uint64 {
	if !s.restoring {
		s.data = binary.LittleEndian.AppendUint64(s.data, current)
		return current
	}
	if len(s.data) < 8 {
		s.overrun = true
		return current
	}
	saved := binary.LittleEndian.Uint64(s.data)
	s.data = s.data[8:]
	return saved
}

func asSavable(sampler Sampler) (Savable, error) {
	savable, ok := sampler.(Savable)
	if !ok {
		return nil, fmt.Errorf("a stored run needs an engine.Savable sampler; give %T a Persist method", sampler)
	}
	return savable, nil
}

func saveSampler(sampler Savable) (saved []byte, revision string) {
	var state State
	sampler.Persist(&state)
	slices.Sort(state.revisions)
	return state.data, strings.Join(state.revisions, " ")
}

func restoreSampler(sampler Savable, saved []byte) error {
	state := State{data: saved, restoring: true}
	sampler.Persist(&state)
	if state.overrun || len(state.data) > 0 {
		return errors.New("the saved state does not fit this model's sampler; if its Persist list has changed, call State.Revision there")
	}
	return nil
}
