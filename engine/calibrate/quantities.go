package calibrate

import (
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/internal/text/family"
)

// quantities is everything that one trial ranks, as functions of the parameters.
type quantities struct {
	columns   map[string][]int // of each family of the truth
	names     []string
	functions []func(Values) float64
}

func newQuantities(t Trial) (*quantities, error) {
	schema := t.Model.Schema()
	q := &quantities{columns: map[string][]int{}}
	for column, name := range schema.Names {
		if stem := family.Of(name); t.Truth[stem] != nil {
			q.columns[stem] = append(q.columns[stem], column)
		}
	}
	for _, family := range slices.Sorted(maps.Keys(t.Truth)) {
		if given, recorded := len(t.Truth[family]), len(q.columns[family]); given != recorded {
			return nil, fmt.Errorf("the truth has %d values of %q, but the model records %d", given, family, recorded)
		}
		q.addFamily(family, schema)
	}
	if t.LogLikelihood != nil {
		q.add("log likelihood", t.LogLikelihood)
	}
	for _, name := range slices.Sorted(maps.Keys(t.Quantities)) {
		q.add(name, t.Quantities[name])
	}
	return q, nil
}

func (q *quantities) add(name string, function func(Values) float64) {
	q.names = append(q.names, name)
	q.functions = append(q.functions, function)
}

func (q *quantities) addFamily(family string, schema chains.Schema) {
	var labels chains.Labels
	if schema.Labels != nil {
		labels = *schema.Labels
	}
	// Elements that differ only in their first index are the same thing in different components.
	peers := map[string][]int{}
	for i, column := range q.columns[family] {
		name := schema.Names[column]
		switch {
		case name == labels.Weight:
			q.add("sorted "+name, func(v Values) float64 { return min(v[family][i], 1-v[family][i]) })
		case slices.Contains(labels.Families, family):
			_, rest, _ := strings.Cut(name, ",")
			place := len(peers[rest])
			peers[rest] = append(peers[rest], i)
			var sorted []float64
			q.add("sorted "+name, func(v Values) float64 {
				sorted = sorted[:0]
				for _, peer := range peers[rest] {
					sorted = append(sorted, v[family][peer])
				}
				slices.Sort(sorted)
				return sorted[place]
			})
		default:
			q.add(name, func(v Values) float64 { return v[family][i] })
		}
	}
}

func (q *quantities) at(v Values) []float64 {
	values := make([]float64, len(q.functions))
	for i, function := range q.functions {
		values[i] = function(v)
	}
	return values
}

// traces evaluates each quantity along the first chain.
func (q *quantities) traces(draws *chains.Draws) ([][]float64, error) {
	v := Values{}
	for family, columns := range q.columns {
		v[family] = make([]float64, len(columns))
	}
	traces := make([][]float64, len(q.names))
	for i := range traces {
		traces[i] = make([]float64, draws.Len())
	}
	for draw := range draws.Len() {
		for family, columns := range q.columns {
			for i, column := range columns {
				v[family][i] = draws.Chain(column, 0)[draw]
			}
		}
		for i, value := range q.at(v) {
			if math.IsNaN(value) {
				return nil, fmt.Errorf("%s is NaN in draw %d", q.names[i], draw+1)
			}
			traces[i][draw] = value
		}
	}
	return traces, nil
}
