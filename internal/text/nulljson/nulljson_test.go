package nulljson

import (
	"bytes"
	"encoding/json"
	"math"
	"slices"
	"testing"
)

type Inner struct {
	Value float64 `json:"value"`
}

type outer struct {
	Name string `json:"name"`
	*Inner
	Values   []float64 `json:"values"`
	Optional *float64  `json:"optional,omitempty"`
	Hidden   int       `json:"-"`
}

func TestFiniteValuesMatchTheStandardLibrary(t *testing.T) {
	zero := 0.0
	for _, value := range []outer{
		{Name: "a \"b\"\n", Values: []float64{0.1, -1e21, 1e20, 5e-324}, Hidden: 1},
		{Inner: &Inner{1.0 / 3}, Values: []float64{}, Optional: &zero},
	} {
		got, err := Marshal(value)
		if want, _ := json.Marshal(value); err != nil || !bytes.Equal(got, want) {
			t.Errorf("got %s, %v; want %s", got, err, want)
		}
	}
}

func TestUndefinedFiguresAreNull(t *testing.T) {
	got, err := Marshal([]outer{{Inner: &Inner{math.NaN()}, Values: []float64{math.Inf(-1)}}, {}})
	if want := `[{"name":"","value":null,"values":[null]},{"name":"","values":[]}]`; err != nil || string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
}

func TestLongOutputStreamsWhole(t *testing.T) {
	values := slices.Repeat([]float64{1.0 / 3}, indentUpTo/8)
	var text bytes.Buffer
	var back []float64
	if err := Write(&text, values); err != nil || json.Unmarshal(text.Bytes(), &back) != nil || !slices.Equal(back, values) {
		t.Errorf("%d of %d values came back, %v", len(back), len(values), err)
	}
}
