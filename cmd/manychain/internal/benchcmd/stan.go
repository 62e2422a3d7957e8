package benchcmd

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/numeric/vec"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan"
)

type stanResult struct {
	// PrepareSeconds runs from opening the program to its first gradient, and so includes reading the data.
	PrepareSeconds float64 `json:"prepare_seconds"`
	NsPerGradient  float64 `json:"ns_per_gradient"`
	Spread         float64 `json:"spread"`
	Dimension      int     `json:"dimension"`
	Repeats        int     `json:"repeats"`
	Instructions   string  `json:"instructions"`
}

func stanBenchmark() *cobra.Command {
	cmd := &cobra.Command{
		Use:     "stan MODEL.stan [DATA]",
		Short:   "Time the preparation and the gradient of your Stan program",
		Example: "  manychain bench stan schools.stan schools.json --format json",
	}
	result := stanResult{Instructions: vec.InstructionSet()}
	cli.AddCountFlag(cmd, &result.Repeats, "repeats", 5, 1, "how often to measure the gradient")
	flags, format := cli.AddProgramFlags(cmd), cli.AddFormatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		began := time.Now()
		density, err := prepare(cmd, flags, args)
		if err != nil {
			return err
		}
		result.PrepareSeconds, result.Dimension = time.Since(began).Seconds(), density.Dimension()
		points, err := acceptedPoints(density)
		if err != nil {
			return err
		}
		if err := result.measure(cmd.Context(), density, points); err != nil {
			return err
		}
		return cli.Show(cmd, format, result, result.document())
	}
	return cmd
}

func prepare(cmd *cobra.Command, flags *cli.ProgramFlags, args []string) (*stan.Density, error) {
	program, err := flags.Read(cmd, args)
	if err != nil {
		return nil, err
	}
	model, err := flags.Bind(cmd, program)
	if err != nil {
		return nil, err
	}
	density, err := model.Density(cmd.Context(), true)
	if err != nil {
		return nil, err
	}
	_, err = density.Gradient(make([]float64, density.Dimension()), pointWithin(random.New(1, 0), density.Dimension(), radii[0]))
	return density, err
}

// radii are how far from 0 the points' coordinates may lie, in the order in which they are tried.
var radii = []float64{0.5, 0.1, 2, 0.01}

func pointWithin(s *random.Stream, dimension int, radius float64) []float64 {
	point := make([]float64, dimension)
	for i := range point {
		point[i] = radius * (2*s.Uniform() - 1)
	}
	return point
}

// acceptedPoints returns a few points that are not rejected, since a rejection may end the work early.
func acceptedPoints(density *stan.Density) (points [][]float64, err error) {
	const wanted, triesPerRadius = 4, 50
	s, gradient := random.New(1, 0), make([]float64, density.Dimension())
	var point []float64
	for try := 0; try < triesPerRadius*len(radii) && len(points) < wanted; try++ {
		point = pointWithin(s, len(gradient), radii[try/triesPerRadius])
		lp, err := density.Gradient(gradient, point)
		if err != nil {
			return nil, err
		}
		if finite.Is(lp) {
			points = append(points, point)
		}
	}
	if points == nil {
		return nil, fmt.Errorf("every point that was tried is rejected, so there is no gradient to time: %s", density.Rejection(point))
	}
	return points, nil
}

// measure doubles the number of gradients until they take long enough to time, and then repeats that.
func (r *stanResult) measure(ctx context.Context, density *stan.Density, points [][]float64) error {
	const longEnough = 20 * time.Millisecond
	gradient := make([]float64, density.Dimension())
	var times []float64
	for rounds := 1; len(times) < r.Repeats; {
		began := time.Now()
		for range rounds {
			for _, point := range points {
				if _, err := density.Gradient(gradient, point); err != nil {
					return err
				}
			}
		}
		took := time.Since(began)
		if times == nil && took < longEnough {
			rounds *= 2
		} else {
			times = append(times, float64(took.Nanoseconds())/float64(rounds*len(points)))
		}
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	r.NsPerGradient, r.Spread = slices.Min(times), slices.Max(times)/slices.Min(times)-1
	return nil
}

func (r stanResult) document() table.Document {
	return table.Document{
		Table: table.Of([]string{"dimension", "prepare_seconds", "ns/gradient", "spread %"}, []stanResult{r}, func(r stanResult) []table.Cell {
			return []table.Cell{table.Int(r.Dimension), table.Digits(r.PrepareSeconds, 2), table.Digits(r.NsPerGradient, 3), percentCell(r.Spread)}
		}),
		After: []table.Paragraph{table.Sayf("One core, with %s kernels. prepare_seconds runs from opening the files to the first gradient. "+
			"ns/gradient is the fastest of %s; spread is how much longer the slowest took.", r.Instructions, wording.Count(r.Repeats, "repeat"))},
	}
}
