package enginetest

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/manychain/manychain/engine"
)

// Interrupt starts a stored run and cancels it when a chain has made so many sweeps.
func Interrupt(t *testing.T, model engine.Model, options engine.Options, sweeps int) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := engine.Run(ctx, interrupting{model, sweeps, cancel}, options); !errors.Is(err, context.Canceled) {
		t.Fatalf("a run cancelled after %d sweeps returned %v", sweeps, err)
	}
}

type interrupting struct {
	engine.Model
	sweeps int
	cancel context.CancelFunc
}

func (m interrupting) Start(chain engine.Chain) (engine.Sampler, error) {
	sampler, err := m.Model.Start(chain)
	if err != nil {
		return nil, err
	}
	savable, ok := sampler.(engine.Savable)
	if !ok {
		return nil, errors.New("the sampler is not savable")
	}
	return &countdown{savable, m.sweeps, m.cancel}, nil
}

type countdown struct {
	engine.Savable
	left   int
	cancel context.CancelFunc
}

func (s *countdown) Step() error {
	s.left--
	if s.left == 0 {
		s.cancel()
		time.Sleep(2 * time.Millisecond) // lets the engine notice before the next sweep
	}
	return s.Savable.Step()
}
