// Package random gives each chain its own stream of random variates. No method allocates or locks,
// and a stream gives the same bits whatever vector instructions the machine has.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/manychain/manychain/internal/pad"
)

// Stream is a xoshiro256++ generator (Blackman and Vigna, 2021). It is a math/rand/v2 Source, so
// gonum's distributions can draw from it. It is not safe for concurrent use.
type Stream struct {
	_     pad.Line
	state [4]uint64
	_     pad.Line
}

// New returns the stream with this index among those of a seed. Hashing the pair makes all
// streams unrelated, however close their seeds or indices.
func New(seed uint64, index int) *Stream {
	key := sha256.Sum256(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, seed), uint64(index)))
	s := new(Stream)
	for i := range s.state {
		s.state[i] = binary.LittleEndian.Uint64(key[8*i:])
	}
	return s
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	a, b, c, d := s.state[0], s.state[1], s.state[2], s.state[3]
	s.state = [4]uint64{a ^ d ^ b, b ^ c ^ a, c ^ a ^ b<<17, bits.RotateLeft64(d^b, 45)}
	return bits.RotateLeft64(a+d, 23) + a
}

// Uniform returns a draw from the open interval (0, 1).
func (s *Stream) Uniform() float64 {
	return (float64(s.Uint64()>>12) + 0.5) * 0x1p-52
}

// IntN returns an integer from 0 to n-1.
func (s *Stream) IntN(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// MarshalBinary returns the stream's position.
func (s *Stream) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, s.state)
}

// UnmarshalBinary moves the stream to a position that MarshalBinary returned.
func (s *Stream) UnmarshalBinary(data []byte) error {
	if n, err := binary.Decode(data, binary.LittleEndian, &s.state); err != nil || n != len(data) {
		return errors.New("not a saved random stream")
	}
	return nil
}
