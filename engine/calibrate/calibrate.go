// Package calibrate checks that a sampler draws from the posterior it claims to. R-hat cannot see a
// wrong conditional, since every chain converges to the same wrong answer. Simulation-based
// calibration can (Talts and others, 2018; Modrák and others, 2023): if parameters are drawn from
// the prior and data from the model, their rank among a right sampler's draws is uniform.
package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"

	"golang.org/x/sync/errgroup"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
)

// Values holds parameters by family: "sigma2" has one element, and "phi" has those of the columns
// phi[…] in the order of the model's schema.
type Values map[string][]float64

// Trial is one simulated data set and the truth behind it.
type Trial struct {
	// Model is the posterior given the data. Its prior must be the one that Truth was drawn from,
	// so it cannot be a default that follows the data.
	Model engine.Model
	// Truth holds the parameters that the data were simulated from, each of which is ranked.
	// Those among the schema's labels are first sorted over the components.
	Truth Values
	// LogLikelihood, if set, is ranked too. It shows faults that no single parameter does, such
	// as a sampler that ignores the data. It is given the families of Truth, and must not keep them.
	LogLikelihood func(Values) float64
	// Quantities holds further functions to rank, by name. They must not depend on labels.
	Quantities map[string]func(Values) float64
}

// Options tunes a calibration. The zero value gives the defaults.
type Options struct {
	// Trials is the number of data sets: 500 by default, and at least 20. A bias of about
	// 7/√Trials posterior sds is nearly always caught.
	Trials int
	// Warmup is the least number of steps thrown away in each fit: 300 by default.
	Warmup int
	// MaxThin limits the thinning by which a slow chain is lengthened: 64 by default.
	MaxThin int
	// Level bounds the probability that a correct sampler fails the test: 0.001 by default.
	Level float64
	// Seed fixes the result.
	Seed uint64
	// Workers is the number of trials run at once, by default one for each core. It never changes the result.
	Workers int
}

const minTrials = 20

func (o Options) withDefaults() (Options, error) {
	o.Trials = cmp.Or(o.Trials, 500)
	o.Warmup = cmp.Or(o.Warmup, 300)
	o.MaxThin = cmp.Or(o.MaxThin, 64)
	o.Level = cmp.Or(o.Level, 0.001)
	o.Workers = cmp.Or(o.Workers, runtime.GOMAXPROCS(0))
	switch {
	case o.Trials < minTrials:
		return o, fmt.Errorf("%d trials can show nothing; use at least %d", o.Trials, minTrials)
	case o.Warmup < 0 || o.MaxThin < 0 || o.Workers < 0:
		return o, errors.New("the options Warmup, MaxThin and Workers cannot be negative")
	case !(o.Level > 0 && o.Level < 1):
		return o, fmt.Errorf("the level %v is not a probability between 0 and 1", o.Level)
	}
	return o, nil
}

// Run fits one chain to each of many simulated data sets, and tests the truth's ranks for
// uniformity. simulate draws parameters from the prior and data given them, using only the stream
// that it is handed; it is called from several goroutines. A sampler that fails the test is no
// error: see [Result.Passed].
func Run(ctx context.Context, simulate func(*random.Stream) (Trial, error), options Options) (*Result, error) {
	options, err := options.withDefaults()
	if err != nil {
		return nil, err
	}
	if simulate == nil {
		return nil, errors.New("there is no function to simulate trials with")
	}
	outcomes := make([]outcome, options.Trials)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(options.Workers)
	for i := 0; i < len(outcomes) && running.Err() == nil; i++ {
		group.Go(func() error {
			s := random.New(options.Seed, i)
			trial, err := simulate(s)
			if err == nil {
				outcomes[i], err = trial.run(running, s, options)
			}
			if err != nil {
				return fmt.Errorf("trial %d: %w", i+1, err)
			}
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	for i, o := range outcomes {
		if !slices.Equal(o.names, outcomes[0].names) {
			return nil, fmt.Errorf("trial %d ranks %v but trial 1 ranks %v; give every trial the same quantities", i+1, o.names, outcomes[0].names)
		}
	}
	return judge(outcomes, options.Level), nil
}
