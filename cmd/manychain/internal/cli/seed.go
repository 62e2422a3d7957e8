package cli

import (
	"math/rand/v2"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/internal/store"
)

// Seed is --seed.
type Seed struct {
	Value  uint64
	Given  bool
	untold bool
}

// AddSeedFlag adds --seed.
func AddSeedFlag(cmd *cobra.Command) *Seed {
	seed := new(Seed)
	cmd.Flags().Var(seed, "seed", "the same seed gives the same draws (default: picked, and printed)")
	return seed
}

// Type implements pflag.Value.
func (*Seed) Type() string { return "N" }

// String implements pflag.Value.
func (s *Seed) String() string {
	if !s.Given {
		return ""
	}
	return strconv.FormatUint(s.Value, 10)
}

// Set implements pflag.Value.
func (s *Seed) Set(text string) (err error) {
	if s.Value, err = strconv.ParseUint(text, 10, 64); err != nil {
		return Usagef("give a whole number of at least 0")
	}
	s.Given = true
	return nil
}

// Pick returns the seed. If none was given it picks one, short enough to type, which [Seed.Get] will print.
func (s *Seed) Pick() uint64 {
	if !s.Given {
		s.Value, s.Given, s.untold = rand.Uint64N(1e9), true, true
	}
	return s.Value
}

// Get is [Seed.Pick], and prints a picked seed once.
func (s *Seed) Get(cmd *cobra.Command) uint64 {
	seed := s.Pick()
	if s.untold {
		Note(cmd, "picked --seed "+s.String())
		s.untold = false
	}
	return seed
}

// Adopt takes the seed of the first folder that holds a run, unless one was given, so that the same
// command again means the same run.
func (s *Seed) Adopt(dirs ...string) {
	for _, dir := range dirs {
		if !s.Given {
			s.Value, s.Given = store.SeedOf(dir)
		}
	}
}
