package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// ziggurat emits zigguratGo.
func (s isa) ziggurat() {
	s.function("ziggurat", "func(dst []float64, n int, generator []uint64, edges []float64)")
	dst, n, generator, edges := slice("dst"), integer("n"), slice("generator"), slice("edges")
	for part := range s.parts() {
		out, state := cursor(s.at(dst, part)), s.loadGenerator(generator, part)
		countDown(clone(n), lanes, func() {
			word := s.vector()
			build.VPADDQ(state[0], state[3], word)
			s.rotateLeft(23, word)
			build.VPADDQ(state[0], word, word)
			s.stepGenerator(state)
			build.VMOVUPD(s.candidate(word, edges), out)
			advance(out, lineBytes)
		})
		s.storeGenerator(state, generator, part)
	}
	finish()
}

func (s isa) candidate(word reg.Register, edges operand.Mem) reg.Register {
	layer, size, outside := s.vector(), s.vector(), s.mask()
	build.VANDPD(bitPattern("lastLayer", zigguratLayers-1), word, layer)
	build.VPSRLQ(operand.U8(12), word, word)
	s.xor(constant("two", 2), word)
	build.VSUBPD(constant("three", 3), word, word)
	build.VMULPD(s.gather(edges, layer), word, word)
	build.VANDPD(bitPattern("allButSign", 1<<63-1), word, size)
	build.VCMPPD(greaterOrEqual, s.gather(edges.Offset(8), layer), size, outside)
	s.xor(bitPattern("quietNaN", 0x7ff8<<48), layer)
	s.blend(outside, layer, word)
	return word
}
