package chains

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/internal/findings"
	"github.com/manychain/manychain/internal/machine/limits"
)

// uneven holds chains as they were read, each with its own length. The draws have room for the
// longest. Nothing is cut until rows have been dropped, repeated and dealt out as the files ask.
type uneven struct {
	*Draws
	lengths   []int
	file      string // the first, for errors
	maxMemory int64
}

func newUneven(file string, schema Schema, lengths []int, maxMemory int64) (*uneven, error) {
	if len(lengths) > limits.Chains {
		return nil, tooManyChains(file)
	}
	longest := slices.Max(lengths)
	if err := checkSize(file, len(schema.Names)*len(lengths), longest, maxMemory); err != nil {
		return nil, err
	}
	d, err := New(schema, len(lengths), longest)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", file, err)
	}
	return &uneven{d, lengths, file, maxMemory}, nil
}

// whole returns all of one chain's draws of one column.
func (u *uneven) whole(column, chain int) []float64 {
	return u.columns[column][chain*u.stride:][:u.lengths[chain]]
}

// rebuild replaces the draws by others of a new shape, which fill writes. The notes stay.
func (u *uneven) rebuild(names []string, lengths []int, fill func(dst []float64, column, chain int)) error {
	next, err := newUneven(u.file, Schema{Names: names, MaxTreeDepth: u.MaxTreeDepth}, lengths, u.maxMemory)
	if err != nil {
		return err
	}
	for column := range names {
		for chain := range lengths {
			fill(next.whole(column, chain), column, chain)
		}
	}
	next.Truncated, next.Skipped, next.Notes, findings.Of(next).Reading = u.Truncated, u.Skipped, u.Notes, findings.Of(u).Reading
	*u = *next
	return nil
}

func (u *uneven) remove(name string) {
	u.Draws = u.Select(func(other string) bool { return other != name })
}

// finish turns what any format held into draws of one length.
func (u *uneven) finish(options ReadOptions) (*Draws, error) {
	if !slices.ContainsFunc(u.Names, IsVariable) {
		return nil, noVariables(u.file)
	}
	if err := u.splitWalkers(options.Walkers); err != nil {
		return nil, err
	}
	u.joinDivergences()
	if err := u.cut(); err != nil {
		return nil, err
	}
	if options.AllowPadding {
		findings.Of(u).Reading.Padded, findings.Of(u).Reading.PaddedChains = false, nil
	}
	d, err := dropWarmup(u.Draws, options)
	if err != nil {
		return nil, err
	}
	// Too few walkers leave each chain with several.
	if options.Walkers != 1 {
		period, variable := findPeriod(d)
		findings.Of(d).Reading.Period, findings.Of(d).Reading.PeriodicVariable = period*max(1, options.Walkers), variable
	}
	if options.LogLikelihood {
		markLogLikelihood(d)
	}
	return resample(u.file, d)
}

// dropWarmup drops the opening draws that the options ask for.
func dropWarmup(d *Draws, options ReadOptions) (*Draws, error) {
	const roundingError = 1e-9
	if options.Warmup < 0 || !(options.WarmupShare >= 0 && options.WarmupShare < 1) {
		return nil, errors.New("the warm-up must be a number of draws, or a share under 100%")
	}
	count := max(options.Warmup, int(options.WarmupShare*float64(d.length)+roundingError))
	if count == 0 {
		return d, nil
	}
	if count >= d.length {
		return nil, fmt.Errorf("--warmup %d leaves none of the %d draws a chain", count, d.length)
	}
	if options.WarmupShare > 0 {
		d.note("Dropped the first %d of each chain's %d draws, as warm-up.", count, d.length)
	}
	return d.Window(count, d.length), nil
}

// cut shortens all chains to the shortest, less any closing rows that are NaN in every variable.
func (u *uneven) cut() error {
	shortest, longest := slices.Min(u.lengths), slices.Max(u.lengths)
	if shortest < longest {
		u.Truncated = append(u.Truncated, fmt.Sprintf("The chains have from %d to %d draws, and were all cut to the length of chain %d.",
			shortest, longest, slices.Index(u.lengths, shortest)+1))
	}
	unpadded := make([]int, u.chains)
	for chain := range unpadded {
		unpadded[chain] = u.unpaddedLength(chain)
		if unpadded[chain] < u.lengths[chain] {
			findings.Of(u).Reading.Padded, findings.Of(u).Reading.PaddedChains = true, append(findings.Of(u).Reading.PaddedChains, chain+1)
		}
	}
	u.length = slices.Min(unpadded)
	first := slices.Index(unpadded, u.length) + 1
	if u.length == 0 {
		return fmt.Errorf("%s: chain %d is NaN or empty in every draw; leave it out", u.file, first)
	}
	if u.length < shortest {
		u.Truncated = append(u.Truncated, fmt.Sprintf("Chain %d is NaN in every variable after draw %d, so all chains were cut there.", first, u.length))
	}
	u.countCut(unpadded)
	return nil
}

func (u *uneven) unpaddedLength(chain int) (length int) {
	for column, name := range u.Names {
		if !IsVariable(name) {
			continue
		}
		values := u.whole(column, chain)
		end := len(values)
		for end > length && math.IsNaN(values[end-1]) {
			end--
		}
		length = end
	}
	return length
}

// countCut records the draws that were cut off, since their divergences count all the same.
func (u *uneven) countCut(unpadded []int) {
	column := max(u.Index("divergent__"), u.Index("n_divergent__"))
	for chain, length := range unpadded {
		if column >= 0 {
			for draw, divergent := range u.whole(column, chain)[u.length:] {
				if divergent >= 1 {
					if findings.Of(u).Reading.CutDivergences == nil {
						findings.Of(u).Reading.CutDivergences = make([]int, u.chains)
					}
					findings.Of(u).Reading.CutDivergences[chain]++
					length = max(length, u.length+draw+1)
				}
			}
		}
		findings.Of(u).Reading.CutDraws += length - u.length
	}
}

// joinDivergences makes one column of the several that PyMC has when it runs more than one Hamiltonian step.
func (u *uneven) joinDivergences() {
	for column, name := range u.Names {
		if !strings.HasPrefix(name, "diverging[") || IsVariable(name) {
			continue
		}
		joined := u.Index("divergent__")
		if joined < 0 {
			u.Names[column] = "divergent__"
			continue
		}
		for i, divergent := range u.columns[column] {
			if divergent >= 1 {
				u.columns[joined][i] = 1
			}
		}
	}
}
