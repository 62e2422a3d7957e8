package random_test

import (
	"encoding/binary"
	"fmt"
	"testing"

	"github.com/manychain/manychain/engine/random"
)

func TestStreamIsXoshiro256PlusPlus(t *testing.T) {
	state, err := binary.Append(nil, binary.LittleEndian, []uint64{1, 2, 3, 4})
	if err != nil {
		t.Fatal(err)
	}
	var s random.Stream
	if err := s.UnmarshalBinary(state); err != nil {
		t.Fatal(err)
	}
	for i, want := range []uint64{41943041, 58720359, 3588806011781223, 3591011842654386, 9228616714210784205} {
		if got := s.Uint64(); got != want {
			t.Errorf("word %d is %d, not %d", i, got, want)
		}
	}
}

func TestStreamResumes(t *testing.T) {
	s, restored := random.New(1, 2), random.New(9, 9)
	s.Normal()
	saved, err := s.MarshalBinary()
	if err != nil {
		t.Fatal(err)
	}
	if err := restored.UnmarshalBinary(saved); err != nil || restored.Uint64() != s.Uint64() {
		t.Errorf("the restored stream differs (%v)", err)
	}
	for _, damaged := range [][]byte{saved[1:], append(saved, 0), make([]byte, len(saved))} {
		if restored.UnmarshalBinary(damaged) == nil {
			t.Errorf("%v was taken for a stream", damaged)
		}
	}
}

func TestNeighbouringStreamsAreUnrelated(t *testing.T) {
	const side, faces = 100, 6
	var counts [faces]int
	seen := map[uint64]bool{}
	for seed := range uint64(side) {
		for index := range side {
			s := random.New(seed, index)
			counts[s.IntN(faces)]++
			seen[s.Uint64()] = true
		}
	}
	if len(seen) != side*side {
		t.Errorf("only %d streams differ", len(seen))
	}
	for face, count := range counts {
		requireCount(t, fmt.Sprint("face ", face), count, side*side, 1.0/faces)
	}
}
