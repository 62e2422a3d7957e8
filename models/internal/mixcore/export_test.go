package mixcore

// Moves returns steps that lean on one move each, after fitting the approximation to Gibbs sweeps.
// narrowing shrinks it, so that many points are outlying.
func (s *Sampler) Moves(narrowing float64) map[string]func() {
	a := s.approximation
	for range 2 {
		a.forget()
		for range 500 {
			s.gibbs(false)
			a.locate(s.current, s.here)
			a.observe(s.here.x)
		}
		a.fit()
	}
	for i := range a.covariance {
		a.covariance[i] *= narrowing
	}
	a.factor()
	often := func(move func()) func() {
		return func() {
			s.gibbs(false)
			for range 4 {
				move()
			}
		}
	}
	return map[string]func(){
		"gibbs":     func() { s.gibbs(true) },
		"trades":    often(func() { s.metropolis(s.proposeTrade()) }),
		"handovers": often(s.handOver),
		"recoils":   often(func() { s.snug = true; s.jumpStep(false) }),
		"jumps":     often(func() { s.jumpStep(false) }),
	}
}

// Chosen names the move that the warm-up chose to lean on.
func (s *Sampler) Chosen() string {
	switch {
	case s.jumps:
		return "jumps"
	case s.trades:
		return "trades"
	}
	return "sweeps"
}

// SwapLabels exchanges the first two components.
func (s *Sampler) SwapLabels() {
	p := s.current
	for _, values := range [][]float64{p.Weights, p.logWeights, p.Variances, p.LogVariances} {
		if len(values) > 1 {
			values[0], values[1] = values[1], values[0]
		}
	}
	for i, value := range p.Component(0) {
		p.Component(0)[i], p.Component(1)[i] = p.Component(1)[i], value
	}
}

// Jump makes one step without a sweep.
func (s *Sampler) Jump() (accepted bool) { return s.jumpStep(false) }

// Current returns the chain's point.
func (s *Sampler) Current() *Point { return s.current }
