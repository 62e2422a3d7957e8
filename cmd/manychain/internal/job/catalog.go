package job

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/ar"
	"github.com/manychain/manychain/models/ar1noise"
	"github.com/manychain/manychain/models/mixar"
	"github.com/manychain/manychain/models/mixture"
)

// Kind is a built-in model.
type Kind struct {
	Name, About string
	// Settings lists those of ModelSettings that the model takes.
	Settings []string
	Missing  Missing
	Simulate func(s *random.Stream, n int, parameters models.Parameters) ([]float64, error)
	build    func(y []float64, s Spec) (engine.Model, error)
}

// ModelSettings names the flags that only some models take.
var ModelSettings = []string{"order", "components", "variance", "intercept", "sampler"}

// Kinds lists the built-in models.
var Kinds = []Kind{
	{"ar", "autoregression with the conjugate prior", []string{"order", "intercept", "sampler"}, TrimMissing, ar.Simulate,
		func(y []float64, s Spec) (engine.Model, error) {
			return ar.New(y, ar.Config{Order: s.Order, NoIntercept: s.NoIntercept, Sampler: s.Sampler, Prior: s.Prior})
		}},
	{"mixture", "normal mixture with hierarchical means", []string{"components", "variance"}, DropMissing, mixture.Simulate,
		func(y []float64, s Spec) (engine.Model, error) {
			if slices.ContainsFunc(y, math.IsNaN) {
				y = slices.DeleteFunc(slices.Clone(y), math.IsNaN)
			}
			return mixture.New(y, mixture.Config{Components: s.Components, Variance: s.Variance, Prior: s.Prior})
		}},
	{"mixar", "mixture of autoregressions", []string{"components", "order", "intercept", "variance"}, TrimMissing, mixar.Simulate,
		func(y []float64, s Spec) (engine.Model, error) {
			return mixar.New(y, mixar.Config{Components: s.Components, Order: s.Order, NoIntercept: s.NoIntercept, Variance: s.Variance, Prior: s.Prior})
		}},
	{"ar1noise", "AR(1) state seen through noise", []string{"sampler"}, KeepMissing, ar1noise.Simulate,
		func(y []float64, s Spec) (engine.Model, error) {
			return ar1noise.New(y, ar1noise.Config{Sampler: s.Sampler, Prior: s.Prior})
		}},
}

// KindNames returns the names of the built-in models.
func KindNames() []string {
	var names []string
	for _, kind := range Kinds {
		names = append(names, kind.Name)
	}
	return names
}

// KindOf finds a model by name.
func KindOf(name string) (Kind, error) {
	if i := slices.Index(KindNames(), name); i >= 0 {
		return Kinds[i], nil
	}
	return Kind{}, fmt.Errorf("there is no model %q; choose one of %s", name, strings.Join(KindNames(), ", "))
}

// Takes reports whether a flag applies to the model.
func (k Kind) Takes(flag string) bool {
	return slices.Contains(k.Settings, flag) || !slices.Contains(ModelSettings, flag)
}
