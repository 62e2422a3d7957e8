package job

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/ar1noise"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

// Kind is a kind of model, which knows how to read its input and how to restore it from a stored run.
type Kind struct {
	// Name is what a stored run calls the kind. A user does too, unless the model is a program: a file
	// whose name ends in Extension.
	Name, Extension, About string
	// Settings lists the flags that the kind takes, among those that only some kinds do.
	Settings []string
	// Series is nil unless the model is of one column of numbers.
	Series *SeriesKind

	read    func(kind *Kind, request Request) (Input, error)
	restore func(kind *Kind, files map[string][]byte) (Input, error)
}

// Kinds lists every kind of model.
var Kinds = []*Kind{
	seriesKind("ar", "autoregression with the conjugate prior", []string{"order", "intercept", "sampler"}, SeriesKind{
		Missing: TrimMissing, Exact: true, Simulate: ar.Simulate,
		build: func(y []float64, s Spec) (engine.Model, error) {
			return ar.New(y, ar.Config{Order: s.Order, NoIntercept: s.NoIntercept, Sampler: s.Sampler, Prior: s.Prior})
		}}),
	Mixture,
	seriesKind("mixar", "mixture of autoregressions", []string{"components", "order", "intercept", "variance"}, SeriesKind{
		Missing: TrimMissing, Simulate: mixar.Simulate,
		build: func(y []float64, s Spec) (engine.Model, error) {
			return mixar.New(y, mixar.Config{Components: s.Components, Order: s.Order, NoIntercept: s.NoIntercept, Variance: s.Variance, Prior: s.Prior})
		}}),
	seriesKind("ar1noise", "AR(1) state seen through noise", []string{"sampler"}, SeriesKind{
		Missing: KeepMissing, Simulate: ar1noise.Simulate,
		build: func(y []float64, s Spec) (engine.Model, error) {
			return ar1noise.New(y, ar1noise.Config{Sampler: s.Sampler, Prior: s.Prior})
		}}),
	{Name: programKind, Extension: ".stan", About: "a program in the Stan language", restore: restoreProgram,
		Settings: []string{"data", "init", "target-acceptance", "max-treedepth", "metric", "labels", "weight", "variables"},
		read:     func(_ *Kind, request Request) (Input, error) { return ReadProgram(request) }},
}

// Mixture is the kind that the demo fits.
var Mixture = seriesKind("mixture", "normal mixture with hierarchical means", []string{"components", "variance"}, SeriesKind{
	Missing: DropMissing, Unordered: true, Simulate: mixture.Simulate,
	build: func(y []float64, s Spec) (engine.Model, error) {
		if slices.ContainsFunc(y, math.IsNaN) {
			y = slices.DeleteFunc(slices.Clone(y), math.IsNaN)
		}
		return mixture.New(y, mixture.Config{Components: s.Components, Variance: s.Variance, Prior: s.Prior})
	}})

// BuiltIn returns the names of the models that need no program.
func BuiltIn() []string {
	var names []string
	for _, kind := range Kinds {
		if !kind.IsProgram() {
			names = append(names, kind.Name)
		}
	}
	return names
}

// KindOf finds the kind of the model that a user names.
func KindOf(model string) (*Kind, error) {
	var choices []string
	for _, kind := range Kinds {
		if kind.IsProgram() && strings.HasSuffix(strings.ToLower(model), kind.Extension) || !kind.IsProgram() && model == kind.Name {
			return kind, nil
		}
		choices = append(choices, kind.Usage())
	}
	return nil, fmt.Errorf("there is no model %q; choose one of %s", model, strings.Join(choices, ", "))
}

// IsProgram reports whether the model is a file that the user wrote. Such a model may need no data.
func (k *Kind) IsProgram() bool { return k.Extension != "" }

// Usage is how a user names the kind.
func (k *Kind) Usage() string {
	if k.IsProgram() {
		return "FILE" + k.Extension
	}
	return k.Name
}

// Takes reports whether a flag applies to the model.
func (k *Kind) Takes(flag string) bool {
	lists := func(kind *Kind) bool { return slices.Contains(kind.Settings, flag) }
	return lists(k) || !slices.ContainsFunc(Kinds, lists)
}
