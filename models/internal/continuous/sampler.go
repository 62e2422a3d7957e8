package continuous

import (
	"encoding/binary"
	"slices"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/models/internal/modes"
)

// sampler moves one chain. Its own kernel makes the first warm-up, from the chain's own start, so that
// the chain can find what the search did not. If there are several modes, a jumper then takes over.
type sampler struct {
	_       pad.Line
	model   *Model
	target  Target
	program Program // nil unless the target is one
	rand    *random.Stream

	own    modes.Kernel  // nil without parameters
	jumper *modes.Jumper // nil unless chains jump
	watch  *modes.Watch  // nil without a search

	warmup int // the length of the first
	sweeps int // made
	// tunedAt is the sweep that ends the latest warm-up, and restartedAt the one after which the chain
	// last started again, or 0.
	tunedAt, restartedAt int

	// key and the sweep's number seed the generated quantities, which therefore never change the chain.
	key        [1]uint64
	seed       [32]byte
	generation *random.Stream
	_          pad.Line
}

func (m *Model) newSampler(t Target, chain engine.Chain, start []float64, found *modes.Result) (s *sampler, err error) {
	s = &sampler{model: m, target: t, rand: chain.Rand, warmup: chain.Warmup, tunedAt: chain.Warmup,
		key: [1]uint64{chain.Rand.Uint64()}, generation: new(random.Stream)}
	s.program, _ = t.(Program)
	if len(start) == 0 {
		return s, nil
	}
	if s.own, err = m.newKernel(t, chain.Rand, start, modes.Tuning{Warmup: chain.Warmup}); err != nil {
		return nil, s.explain(err)
	}
	if found != nil {
		s.watch = found.NewWatch(t)
	}
	if found != nil && found.Jumps() {
		if s.jumper, err = found.NewJumper(t, chain.Rand, chain.Warmup); err != nil {
			return nil, s.explain(err)
		}
		s.jumper.SetPosition(start)
	}
	s.forgetRejections()
	return s, t.Err()
}

// explain prefers the target's own fault to the error that it led to.
func (s *sampler) explain(err error) error {
	if fault := s.target.Err(); fault != nil {
		return fault
	}
	return err
}

// kernel returns the kernel that holds the chain's point.
func (s *sampler) kernel() modes.Kernel {
	if s.jumper != nil && s.sweeps >= s.warmup {
		return s.jumper
	}
	return s.own
}

func (s *sampler) Step() (err error) {
	switch {
	case s.own == nil:
	case s.sweeps < s.warmup:
		err = s.warmUp()
	default:
		err = s.kernel().Step()
	}
	s.sweeps++
	if s.sweeps == s.tunedAt {
		s.forgetRejections()
	}
	return s.explain(err)
}

func (s *sampler) forgetRejections() {
	if s.program != nil {
		s.program.ForgetRejections()
	}
}

// warmUp makes a sweep of the first warm-up.
func (s *sampler) warmUp() error {
	if err := s.own.Step(); err != nil {
		return err
	}
	if err := s.restartIfStuck(); err != nil || s.jumper == nil {
		return err
	}
	if s.sweeps == s.warmup-1 {
		s.jumper.SetPosition(s.own.Position())
	}
	return s.jumper.Step()
}

// restartIfStuck watches the second half of each of the warm-up's first three quarters.
func (s *sampler) restartIfStuck() (err error) {
	quarter, made := s.warmup/4, s.sweeps+1
	if s.watch == nil || made > 3*quarter || s.sweeps%quarter < quarter/2 {
		return nil
	}
	s.watch.Observe(s.own.Position(), s.own.LogDensity())
	if made%quarter > 0 || !s.watch.Stuck(s.own.Position()) {
		return nil
	}
	s.restartedAt = made
	return s.restart()
}

// restart replaces the chain's own kernel by one in the heaviest mode, for the rest of the warm-up.
func (s *sampler) restart() error {
	start, guess := s.watch.Restart()
	kernel, err := s.model.newKernel(s.target, s.rand, slices.Clone(start), modes.Tuning{Warmup: s.warmup - s.restartedAt, Guess: guess})
	if err == nil {
		s.own = kernel
	}
	return err
}

func (s *sampler) Record(draw []float64) {
	own := len(s.model.definition.Names)
	var position []float64
	var statistics [7]float64 // in the order of nuts.Columns
	if kernel := s.kernel(); kernel != nil {
		last, divergent := kernel.Last(), 0.0
		if last.Divergent {
			divergent = 1
		}
		position = kernel.Position()
		statistics = [...]float64{kernel.LogDensity(), last.Acceptance, last.StepSize, float64(last.Depth), float64(last.Leapfrogs), divergent, last.Energy}
	}
	if s.program == nil {
		s.target.Expand(draw[:own], position)
	} else {
		s.seedGeneration()
		s.program.Generate(draw[:own], position, s.generation)
	}
	for i, at := range s.model.statistics {
		draw[own+i] = statistics[at]
	}
}

// seedGeneration fills the stream's state from SplitMix64 (Steele, Lea and Flood, 2014), four words a sweep.
func (s *sampler) seedGeneration() {
	for i := range 4 {
		z := s.key[0] + uint64(4*s.sweeps+i)*0x9e3779b97f4a7c15
		z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
		z = (z ^ z>>27) * 0x94d049bb133111eb
		binary.LittleEndian.PutUint64(s.seed[8*i:], z^z>>31)
	}
	_ = s.generation.UnmarshalBinary(s.seed[:]) // the words differ, so they are not all zero
}

// Report gives the engine the events since the last call, and any fault that Record met.
func (s *sampler) Report() (events findings.Chain, err error) {
	events.Restarted = s.restartedAt > 0
	if s.program != nil && s.sweeps > s.tunedAt {
		events.Rejections = s.program.Rejections()
	}
	return events, s.target.Err()
}

// CanShortenSteps reports whether the user has left the length of NUTS's steps to the run.
func (s *sampler) CanShortenSteps() bool {
	d := &s.model.definition
	return s.own != nil && d.NewWalker == nil && d.NUTS.TargetAcceptance == 0
}

// ShortenSteps makes the next sweeps a new warm-up, which aims at a higher acceptance.
func (s *sampler) ShortenSteps(sweeps int, targetAcceptance float64) {
	s.kernel().WarmUp(sweeps, targetAcceptance)
	s.tunedAt = s.sweeps + sweeps
}

// Place keeps the chain at its start if rounding has put the draw on a bound.
func (s *sampler) Place(draw []float64) error {
	position := make([]float64, s.model.definition.Dimension)
	if s.own != nil && s.target.Locate(position, draw[:len(s.model.definition.Names)]) {
		s.own.SetPosition(position)
		s.kernel().SetPosition(position)
	}
	return s.target.Err()
}

func (s *sampler) Persist(state *engine.State) {
	state.Revision("continuous", 1)
	builtAt := s.restartedAt
	state.Int(&s.sweeps, &s.tunedAt, &s.restartedAt)
	state.Uint64s(s.key[:])
	if s.restartedAt != builtAt && s.watch != nil {
		_ = s.restart() // it succeeded at this very point before the state was saved
	}
	if s.own != nil {
		s.own.Persist(state)
	}
	if s.watch != nil {
		s.watch.Persist(state)
	}
	if s.jumper != nil {
		s.jumper.Persist(state)
	}
}
