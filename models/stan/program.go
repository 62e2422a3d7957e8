// Package stan runs programs in the Stan language, with no other toolchain. [Load] or [Compile] reads
// a program, and [Program.Bind] joins it to data as a model for the engine:
//
//	program, err := stan.Load("schools.stan")
//	model, err := program.Bind(ctx, stan.Data{File: "schools.json"}, stan.Config{})
//	result, err := engine.Run(ctx, model, engine.Options{})
package stan

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/types"
)

// Program is a Stan program whose syntax and types are right.
type Program struct {
	tree *syntax.Program
	info *types.Info
}

// Compile checks a program's source. name is what errors call it.
//
// include finds the file that a line "#include name" in the file from asks for. If it is nil, such
// files are read from the folder of the file that names them.
func Compile(name, source string, include func(from, name string) (path, source string, err error)) (*Program, error) {
	if include == nil {
		include = includeFromDisk
	}
	tree, err := syntax.Parse(name, source, include)
	if err != nil {
		return nil, err
	}
	info, err := types.Check(tree)
	if err != nil {
		return nil, err
	}
	return &Program{tree, info}, nil
}

// Load compiles the program in a file.
func Load(path string) (*Program, error) {
	source, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	return Compile(path, string(source), nil)
}

func includeFromDisk(from, name string) (path, source string, err error) {
	path = name
	if !filepath.IsAbs(name) {
		path = filepath.Join(filepath.Dir(from), name)
	}
	text, err := os.ReadFile(path)
	return path, string(text), err
}

// Notes lists the program's uses of older syntax.
func (p *Program) Notes() []string {
	var notes []string
	for _, note := range p.info.Notes {
		at := p.tree.Sources.Position(note.Pos)
		notes = append(notes, fmt.Sprintf("%s, line %d: %s", at.File, at.Line, note.Message))
	}
	return notes
}

// DataNames lists the variables of the data block, so that a caller can read just those columns of a table.
func (p *Program) DataNames() []string {
	var names []string
	if block := p.tree.Blocks[syntax.Data]; block != nil {
		for _, statement := range block.Stmts {
			names = append(names, statement.(*syntax.Decl).Name)
		}
	}
	return names
}
