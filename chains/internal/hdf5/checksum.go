package hdf5

import (
	"encoding/binary"
	"math/bits"
)

// lookup3 is Bob Jenkins's hash of that name, with which HDF5 checks its structures and indexes names.
func lookup3(data []byte) uint32 {
	start := 0xdeadbeef + uint32(len(data))
	state := [3]uint32{start, start, start}
	if len(data) == 0 {
		return start
	}
	for {
		var block [12]byte
		data = data[copy(block[:], data):]
		for i := range state {
			state[i] += binary.LittleEndian.Uint32(block[4*i:])
		}
		if len(data) == 0 {
			break
		}
		for i, turn := range [...]int{4, 6, 8, 16, 19, 4} {
			x, y, z := &state[i%3], &state[(i+1)%3], &state[(i+2)%3]
			*x = (*x - *z) ^ bits.RotateLeft32(*z, turn)
			*z += *y
		}
	}
	for i, turn := range [...]int{14, 11, 25, 16, 4, 14, 24} {
		x, y := &state[(i+2)%3], state[(i+1)%3]
		*x = (*x ^ y) - bits.RotateLeft32(y, turn)
	}
	return state[2]
}

// matchesFletcher32 checks Fletcher's two sums of big-endian pairs of bytes, in which 65535 equals 0.
func matchesFletcher32(data []byte, stored uint32) bool {
	const modulus = 65535
	var low, high uint32
	for i := 0; i < len(data); i += 2 {
		var pair [2]byte
		copy(pair[:], data[i:])
		low = (low + uint32(binary.BigEndian.Uint16(pair[:]))) % modulus
		high = (high + low) % modulus
	}
	return stored&0xffff%modulus == low && stored>>16%modulus == high
}
