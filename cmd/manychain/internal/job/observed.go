package job

import (
	"bytes"
	"encoding/json"
	"regexp"
	"strconv"
	"strings"
	"sync"

	"github.com/manychain/manychain/cmd/manychain/internal/datafile"
	"github.com/manychain/manychain/internal/text/textfile"
	"github.com/manychain/manychain/models/stan"
)

// Observed returns the values of a data variable, with the last index changing fastest. They are nil
// if there is no such variable, or it does not consist of numbers.
type Observed func(name string) []float64

// Program returns nil for a built-in model.
func (j *Job) Program() *Program {
	program, _ := j.Input.(*Program)
	return program
}

// Observed gives the data of a program that was run or restored.
func (p *Program) Observed() Observed {
	variables := sync.OnceValue(func() (variables map[string]json.RawMessage) {
		content := p.data.Content
		if p.bound != nil {
			content = p.bound.DataJSON()
		}
		_ = json.Unmarshal(content, &variables) // it was written as JSON, or there is none
		return variables
	})
	return func(name string) []float64 { return flatten(variables()[name]) }
}

var (
	// variate finds y in "y[n] ~ normal(…)" and in "normal_lpdf(y[n] | …)".
	variate = regexp.MustCompile(`(\w+)\s*(?:\[[^\]~;]*\]\s*)*(?:~|\|[^|])`)
	comment = regexp.MustCompile(`(?s)//[^\n]*|/\*.*?\*/`)
)

// Outcomes returns the data variables to which the program gives a distribution. It goes by the
// program's text, and so misses those that pass through a function or the transformed data.
func (p *Program) Outcomes() (outcomes [][]float64) {
	observed, seen := p.Observed(), map[string]bool{}
	for _, match := range variate.FindAllSubmatch(comment.ReplaceAll(p.source, nil), -1) {
		name := string(match[1])
		if seen[name] {
			continue
		}
		seen[name] = true
		if values := observed(name); len(values) > 1 {
			outcomes = append(outcomes, values)
		}
	}
	return outcomes
}

// flatten returns the numbers in nested JSON arrays. Stan's format may quote NaN and the infinities.
func flatten(arrays json.RawMessage) (values []float64) {
	for field := range bytes.FieldsFuncSeq(arrays, func(r rune) bool { return r <= ' ' || r == '[' || r == ']' || r == ',' || r == '"' }) {
		value, err := strconv.ParseFloat(string(field), 64)
		if err != nil {
			return nil
		}
		values = append(values, value)
	}
	return values
}

// ReadObserved reads the named variables, as far as it has them, from a table, Stan's JSON or R's dump format.
func ReadObserved(path string, reading datafile.Options, names []string) (Observed, error) {
	source, err := textfile.Open(path, reading.Stdin)
	if err != nil {
		return nil, err
	}
	defer source.Close()
	if isTable(source) {
		return observedColumns(source, reading, names)
	}
	content, err := readAll(source)
	if err != nil {
		return nil, err
	}
	variables, err := stan.Data{File: source.Name, Content: content}.Numbers()
	return func(name string) []float64 { return variables[name] }, err
}

func observedColumns(source *textfile.Source, reading datafile.Options, names []string) (Observed, error) {
	reading.AllowMissing = true // such observations are left out of the checks
	fields, _, err := datafile.ReadFields(source, names, reading)
	return func(name string) []float64 {
		for _, field := range fields {
			if strings.EqualFold(field.Name, name) {
				return field.Numbers
			}
		}
		return nil
	}, err
}
