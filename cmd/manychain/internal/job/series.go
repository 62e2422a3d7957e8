package job

import (
	"context"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"slices"
	"strings"

	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/internal/text/wording"
	"github.com/manychain/manychain/models"
	"github.com/manychain/manychain/models/series"
)

// SeriesKind is what a model of one column of numbers has besides.
type SeriesKind struct {
	Missing Missing
	// Unordered is set if the order of the values means nothing to the model, and Exact if its
	// posterior is known in closed form.
	Unordered, Exact bool
	Simulate         func(s *random.Stream, n int, parameters models.Parameters) ([]float64, error)
	build            func(y []float64, s Spec) (engine.Model, error)
}

func seriesKind(name, about string, settings []string, kind SeriesKind) *Kind {
	settings = append(settings, "prior", "column", "time", "log", "difference", "seasonal-difference", "smooth", "standardize", "holdout")
	return &Kind{Name: name, About: about, Settings: settings, Series: &kind, read: readSeries, restore: restoreSeries}
}

// Spec says what to fit to a series. Its JSON is part of the stored format.
type Spec struct {
	Kind        string             `json:"model"`
	Preparation series.Preparation `json:"preparation"`
	Order       int                `json:"order,omitempty"`
	Components  int                `json:"components,omitempty"`
	Variance    string             `json:"variance,omitempty"`
	NoIntercept bool               `json:"no_intercept,omitempty"`
	Sampler     string             `json:"sampler,omitempty"`
	Prior       models.Prior       `json:"prior,omitempty"`
}

// Series is the input of a built-in model.
type Series struct {
	Kind *Kind
	Spec Spec
	Data *Data
}

// The files in which a stored run keeps a series.
const (
	valuesFile = store.DataPrefix + "bin"
	timesFile  = "times.txt"
)

// seriesJob is the content of jobFile.
type seriesJob struct {
	Spec
	Column string `json:"column"`
}

func readSeries(kind *Kind, request Request) (Input, error) {
	data, err := ReadData(request.Data, request.Reading, request.Series.Preparation, kind.Series.Missing)
	if err != nil {
		return nil, err
	}
	return NewSeries(kind, request.Series, data), nil
}

// NewSeries returns the input of a model of prepared data.
func NewSeries(kind *Kind, spec Spec, data *Data) *Series {
	spec.Kind = kind.Name
	if !slices.Contains(kind.Settings, "order") {
		spec.Order = 0
	}
	if !slices.Contains(kind.Settings, "components") {
		spec.Components = 0
	}
	return &Series{kind, spec, data}
}

func restoreSeries(kind *Kind, files map[string][]byte) (Input, error) {
	var stored seriesJob
	if err := json.Unmarshal(files[jobFile], &stored); err != nil {
		return nil, err
	}
	data := &Data{Name: stored.Column, Raw: make([]float64, len(files[valuesFile])/8)}
	if _, err := binary.Decode(files[valuesFile], binary.LittleEndian, data.Raw); err != nil {
		return nil, err
	}
	if times, ok := files[timesFile]; ok {
		data.Times = strings.Split(strings.TrimSuffix(string(times), "\n"), "\n")
	}
	if err := data.prepare(stored.Preparation, kind.Series.Missing); err != nil {
		return nil, err
	}
	return &Series{kind, stored.Spec, data}, nil
}

func (s *Series) files() (map[string][]byte, error) {
	settings, err := indented(seriesJob{s.Spec, s.Data.Name})
	if err != nil {
		return nil, err
	}
	values, err := binary.Append(nil, binary.LittleEndian, s.Data.Raw)
	files := map[string][]byte{jobFile: settings, valuesFile: values}
	if s.Data.Times != nil {
		files[timesFile] = []byte(strings.Join(s.Data.Times, "\n") + "\n")
	}
	return files, err
}

func (s *Series) model(context.Context, Setup) (engine.Model, error) {
	return s.Kind.Series.build(s.Data.Prepared.Values, s.Spec)
}

// Notes implements [Input].
func (s *Series) Notes() []string { return s.Data.Notes }

func (s *Series) String() string {
	parts := []string{s.Kind.Name}
	if s.Kind.Takes("components") {
		parts = append(parts, wording.Count(s.Spec.Components, "component"))
	}
	if s.Kind.Takes("order") {
		parts = append(parts, fmt.Sprintf("order %d", s.Spec.Order))
	}
	return fmt.Sprintf("%s, on %d values of %s", strings.Join(parts, ", "), len(s.Data.Prepared.Values), s.Data.Name)
}
