package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// xoshiro is the four words of the generators of one register's lanes.
type xoshiro [4]reg.Register

func (s isa) loadGenerator(m operand.Mem, part int) (state xoshiro) {
	for i := range state {
		state[i] = s.load(s.at(m.Offset(i*lineBytes), part))
	}
	return state
}

func (s isa) storeGenerator(state xoshiro, m operand.Mem, part int) {
	for i, word := range state {
		build.VMOVUPD(word, s.at(m.Offset(i*lineBytes), part))
	}
}

func (s isa) stepGenerator(state xoshiro) {
	shifted := s.vector()
	build.VPSLLQ(operand.U8(17), state[1], shifted)
	s.xor(state[0], state[2])
	s.xor(state[1], state[3])
	s.xor(state[2], state[1])
	s.xor(state[3], state[0])
	s.xor(shifted, state[2])
	s.rotateLeft(45, state[3])
}
