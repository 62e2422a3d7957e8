// Package random gives each chain its own stream of random variates. No method allocates or locks,
// and a stream gives the same bits on every processor.
package random

import (
	"crypto/sha256"
	"encoding/binary"
	"errors"
	"math/bits"

	"github.com/manychain/manychain/internal/machine/pad"
)

// Stream is a xoshiro256++ generator (Blackman and Vigna, 2021). It is a math/rand/v2 Source, so
// gonum's distributions can draw from it. It is not safe for concurrent use.
type Stream struct {
	_     pad.Line
	state xoshiro
	_     pad.Line
}

// New returns the stream with this index among those of a seed. Hashing the pair makes all
// streams unrelated, however close their seeds or indices.
func New(seed uint64, index int) *Stream {
	key := sha256.Sum256(binary.LittleEndian.AppendUint64(binary.LittleEndian.AppendUint64(nil, seed), uint64(index)))
	s := new(Stream)
	s.state = xoshiroFrom(key[:])
	return s
}

// xoshiro is the generator's state. Unlike an array, a struct can stay in registers.
type xoshiro struct{ a, b, c, d uint64 }

const stateBytes = 32

func xoshiroFrom(data []byte) xoshiro {
	word := binary.LittleEndian.Uint64
	return xoshiro{word(data), word(data[8:]), word(data[16:]), word(data[24:])}
}

func (x xoshiro) output() uint64 { return bits.RotateLeft64(x.a+x.d, 23) + x.a }

func (x xoshiro) next() xoshiro {
	return xoshiro{x.a ^ x.d ^ x.b, x.b ^ x.c ^ x.a, x.c ^ x.a ^ x.b<<17, bits.RotateLeft64(x.d^x.b, 45)}
}

// Uint64 returns 64 random bits.
func (s *Stream) Uint64() uint64 {
	word := s.state.output()
	s.state = s.state.next()
	return word
}

// Uniform returns a draw from the open interval (0, 1).
func (s *Stream) Uniform() float64 {
	return (float64(int64(s.Uint64()>>12)) + 0.5) * 0x1p-52
}

// IntN returns an integer from 0 to n-1.
func (s *Stream) IntN(n int) int {
	high, _ := bits.Mul64(s.Uint64(), uint64(n))
	return int(high)
}

// MarshalBinary returns the stream's position.
func (s *Stream) MarshalBinary() ([]byte, error) {
	return binary.Append(nil, binary.LittleEndian, []uint64{s.state.a, s.state.b, s.state.c, s.state.d})
}

// UnmarshalBinary moves the stream to a position that MarshalBinary returned.
func (s *Stream) UnmarshalBinary(data []byte) error {
	if len(data) != stateBytes || xoshiroFrom(data) == (xoshiro{}) {
		return errors.New("not a saved random stream")
	}
	s.state = xoshiroFrom(data)
	return nil
}
