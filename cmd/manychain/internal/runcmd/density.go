package runcmd

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/spf13/cobra"

	"github.com/manychain/manychain/cmd/manychain/internal/cli"
	"github.com/manychain/manychain/cmd/manychain/internal/job"
	"github.com/manychain/manychain/internal/numeric/finite"
	"github.com/manychain/manychain/internal/text/nulljson"
	"github.com/manychain/manychain/internal/text/table"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models/stan"
)

type densityResult struct {
	Points []evaluation `json:"points"`
}

// evaluation has either a gradient and values, or the reason why its point is rejected.
type evaluation struct {
	LP       float64           `json:"lp"`
	Gradient *[]float64        `json:"gradient"`
	Values   *nulljson.Numbers `json:"values"`
	Rejected *string           `json:"rejected"`
}

// Density returns the command "manychain density".
func Density() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "density MODEL.stan [DATA] --at POINTS.json",
		Short: "Evaluate a Stan program's log density and gradient at points",
		Long: `Evaluate a Stan program with the code that sampling uses. For each point, print the log density, its
gradient in the unconstrained coordinates, and the values that a draw there would hold.

POINTS.json is a list of points. A point is a list of Stan's unconstrained coordinates, or an object
of the parameters' values by name: [[0.1, -0.5], {"mu": 0.1, "sigma": 2}].`,
		Example: `  manychain density schools.stan schools.json --at points.json
  echo '[{"mu": 0, "sigma": 1}]' | manychain density normal.stan y.csv --at - --jacobian=false`,
	}
	at := cmd.Flags().String("at", "", "the `FILE` of points, or - for standard input")
	jacobian := cmd.Flags().Bool("jacobian", true, "include the Jacobian of the constraints; --jacobian=false leaves it out")
	flags, format := cli.AddProgramFlags(cmd), cli.AddFormatFlag(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		switch {
		case *at == "":
			return cli.Usagef("density needs --at, a JSON file that lists the points")
		case *at == "-" && cli.Optional(args, 1) == "-":
			return cli.Usagef("the data and the points cannot both come from standard input; save one of them to a file")
		}
		points, err := readPoints(cmd, *at)
		if err != nil {
			return err
		}
		program, err := flags.Read(cmd, args)
		if err != nil {
			return err
		}
		model, err := flags.Bind(cmd, program)
		if err != nil {
			return err
		}
		density, err := model.Density(cmd.Context(), *jacobian)
		if err != nil {
			return err
		}
		names, result := model.Schema().Names, densityResult{Points: make([]evaluation, len(points))}
		for i, point := range points {
			if result.Points[i], err = evaluate(density, names, point); err != nil {
				return fmt.Errorf("at point %d of %s: %w", i+1, *at, err)
			}
		}
		return cli.Show(cmd, format, result, result.document())
	}
	return cmd
}

func readPoints(cmd *cobra.Command, path string) ([]json.RawMessage, error) {
	text, err := job.ReadFile(path, cmd.InOrStdin())
	if err != nil {
		return nil, err
	}
	text = bytes.TrimPrefix(text, []byte("\ufeff"))
	var points []json.RawMessage
	err = json.Unmarshal(text, &points)
	if syntax, ok := errors.AsType[*json.SyntaxError](err); ok {
		return nil, fmt.Errorf("%s, line %d: %w; write the points in JSON", path, 1+bytes.Count(text[:syntax.Offset], []byte("\n")), err)
	}
	isNoPoint := func(point json.RawMessage) bool { return point[0] != '[' && point[0] != '{' }
	if err != nil || points == nil || slices.ContainsFunc(points, isNoPoint) {
		return nil, fmt.Errorf("%s is not a list of points; even one point goes in a list, as in [[0.1, 2]] or [{\"mu\": 0.1}]", path)
	}
	return points, nil
}

func coordinatesOf(density *stan.Density, point json.RawMessage) ([]float64, error) {
	if point[0] == '{' {
		return density.Point(stan.Data{File: "the point", Content: point})
	}
	// Pointers tell null, which would otherwise be read as 0.
	var given []*float64
	if json.Unmarshal(point, &given) != nil || slices.Contains(given, nil) {
		return nil, errors.New("the coordinates must be a plain list of finite numbers")
	}
	coordinates := make([]float64, len(given))
	for i, value := range given {
		coordinates[i] = *value
	}
	return coordinates, nil
}

func evaluate(density *stan.Density, names []string, point json.RawMessage) (evaluation, error) {
	coordinates, err := coordinatesOf(density, point)
	if err != nil {
		return evaluation{}, err
	}
	gradient := make([]float64, len(coordinates))
	lp, err := density.Gradient(gradient, coordinates)
	if err != nil {
		return evaluation{}, err
	}
	if !finite.Is(lp) {
		return evaluation{LP: math.NaN(), Rejected: new(density.Rejection(coordinates))}, nil
	}
	values, err := density.Values(coordinates)
	return evaluation{LP: lp, Gradient: &gradient, Values: &nulljson.Numbers{Names: names[:len(values)], Values: values}}, err
}

// document has a row for each number of each point, since a model may have thousands.
func (r densityResult) document() table.Document {
	type entry struct {
		point, coordinate int
		name              string
		value             float64
	}
	var entries []entry
	var rejections []table.Paragraph
	for i, e := range r.Points {
		entries = append(entries, entry{point: i + 1, name: "lp__", value: e.LP})
		if e.Rejected != nil {
			rejections = append(rejections, table.Paragraph{Text: fmt.Sprintf("Point %d is rejected: %s", i+1, *e.Rejected), Tone: table.Caution})
			continue
		}
		for j, slope := range *e.Gradient {
			entries = append(entries, entry{point: i + 1, name: "gradient__", coordinate: j + 1, value: slope})
		}
		for j, name := range e.Values.Names {
			entries = append(entries, entry{point: i + 1, name: name, value: e.Values.Values[j]})
		}
	}
	return table.Document{After: rejections, Table: table.Of([]string{"point", "name", "value"}, entries, func(f entry) []table.Cell {
		if f.coordinate > 0 {
			f.name = wording.Element(f.name, f.coordinate)
		}
		return []table.Cell{table.Int(f.point), table.Text(f.name), table.Digits(f.value, 8)}
	})}
}
