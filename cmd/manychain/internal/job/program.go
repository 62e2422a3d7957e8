package job

import (
	"context"
	"encoding/json"
	"errors"
	"path/filepath"
	"slices"
	"strings"

	"github.com/manychain/manychain/chains"
	"github.com/manychain/manychain/cmd/manychain/internal/pattern"
	"github.com/manychain/manychain/engine"
	"github.com/manychain/manychain/internal/store"
	"github.com/manychain/manychain/models/stan"
)

const programKind = "stan"

// ProgramSpec says how to sample a Stan program. Its JSON is part of the stored format.
type ProgramSpec struct {
	Kind string `json:"model"`
	// File and DataFile are names without their folders, which may differ from shard to shard.
	File             string         `json:"program"`
	DataFile         string         `json:"data,omitempty"`
	TargetAcceptance float64        `json:"target_acceptance,omitempty"`
	MaxTreeDepth     int            `json:"max_treedepth,omitempty"`
	Metric           string         `json:"metric,omitempty"`
	Labels           *chains.Labels `json:"labels,omitempty"`
	Variables        []string       `json:"variables,omitempty"`
}

// Program is a Stan program with its includes, its data and its starting values.
type Program struct {
	spec     ProgramSpec
	wanted   pattern.List
	source   []byte
	includes []include
	data     stan.Data
	init     []byte
	notes    []string

	// A restored program is compiled only if it has to run, and bound is nil until then.
	compiled *stan.Program
	bound    *stan.Model
}

// The files in which a stored run keeps a program. Their names are none that a user would choose.
const (
	sourceFile      = "stored-program.stan"
	includesFile    = "stored-includes.json"
	initFile        = "stored-init.txt"
	programDataFile = store.DataPrefix + "stored.json"
)

// ReadProgram checks the program's syntax and types, and reads its data and starting values.
func ReadProgram(request Request) (p *Program, err error) {
	p = &Program{spec: request.Program}
	p.spec.Kind, p.spec.File = programKind, filepath.Base(request.Model)
	if p.wanted, err = pattern.Parse(p.spec.Variables); err != nil {
		return nil, err
	}
	if p.source, err = readSource(request.Model); err != nil {
		return nil, err
	}
	if p.compiled, err = stan.Compile(request.Model, string(p.source), p.includeFromDisk(request.Model)); err != nil {
		return nil, err
	}
	if request.Data != "" {
		if p.data, p.notes, err = readProgramData(request, p.compiled.DataNames()); err != nil {
			return nil, err
		}
		p.spec.DataFile = filepath.Base(p.data.File)
	}
	p.data.Replace = request.Values
	if request.Init != "" {
		p.init, err = ReadFile(request.Init, request.Reading.Stdin)
	}
	return p, err
}

func restoreProgram(_ *Kind, files map[string][]byte) (Input, error) {
	p := &Program{source: files[sourceFile], init: files[initFile], data: stan.Data{File: programDataFile, Content: files[programDataFile]}}
	err := json.Unmarshal(files[jobFile], &p.spec)
	if includes, stored := files[includesFile]; stored && err == nil {
		err = json.Unmarshal(includes, &p.includes)
	}
	if err == nil {
		p.wanted, err = pattern.Parse(p.spec.Variables)
	}
	return p, err
}

func (p *Program) files() (map[string][]byte, error) {
	if p.bound == nil {
		return nil, errors.New("the program has not been joined to its data")
	}
	files := map[string][]byte{sourceFile: p.source, programDataFile: p.bound.DataJSON()}
	if p.init != nil {
		files[initFile] = p.init
	}
	var err error
	if files[jobFile], err = indented(p.spec); err == nil && p.includes != nil {
		files[includesFile], err = indented(p.includes)
	}
	return files, err
}

// Bind checks the data against the program, and runs its transformed data.
func (p *Program) Bind(ctx context.Context, setup Setup) (model *stan.Model, err error) {
	if p.compiled == nil {
		if p.compiled, err = stan.Compile(p.spec.File, string(p.source), p.includeAsStored()); err != nil {
			return nil, err
		}
	}
	config := stan.Config{Seed: setup.Seed, Print: setup.Print, Init: p.init, Labels: p.spec.Labels,
		TargetAcceptance: p.spec.TargetAcceptance, MaxTreeDepth: p.spec.MaxTreeDepth, Metric: p.spec.Metric}
	if p.wanted != nil {
		config.Keep = func(column string) bool { return p.wanted.Matches(column) || p.isLabelled(column) }
	}
	if p.bound, err = p.compiled.Bind(ctx, p.data, config); err != nil {
		return nil, err
	}
	p.data = stan.Data{} // the model has its own copy
	return p.bound, p.wanted.Check(p.bound.Schema().Names)
}

// isLabelled reports whether a column is needed to align the components.
func (p *Program) isLabelled(column string) bool {
	family, _, _ := strings.Cut(column, "[")
	return p.spec.Labels != nil && (slices.Contains(p.spec.Labels.Families, family) || column == p.spec.Labels.Weight)
}

func (p *Program) model(ctx context.Context, setup Setup) (engine.Model, error) {
	return p.Bind(ctx, setup)
}

// Notes implements [Input]. Some are known only once the program is bound.
func (p *Program) Notes() []string {
	if p.bound == nil {
		return p.notes
	}
	return slices.Concat(p.notes, p.bound.Notes())
}

// OlderSyntax lists the uses of older syntax in a program that was read from a file.
func (p *Program) OlderSyntax() []string { return p.compiled.Notes() }

// DataNames lists the data variables of a program that was read from a file.
func (p *Program) DataNames() []string { return p.compiled.DataNames() }

func (p *Program) String() string {
	if p.spec.DataFile == "" {
		return p.spec.File
	}
	return p.spec.File + ", on " + p.spec.DataFile
}
