package lower

import (
	"context"
	"fmt"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/limits"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/syntax"
	"github.com/manychain/manychain/models/stan/internal/transform"
	"github.com/manychain/manychain/models/stan/internal/types"
	"github.com/manychain/manychain/models/stan/internal/value"
)

// Model is a program with its data and transformed data. It is read-only.
type Model struct {
	// Dimension counts the unconstrained coordinates.
	Dimension int
	// Variables are the parameters, the transformed parameters and the generated quantities, in order.
	Variables []Variable

	tree     *syntax.Program
	info     *types.Info
	compiler Compiler
	print    func(line string)
	globals  []variable
}

// Variable is one that a draw may hold.
type Variable struct {
	Name  string
	Block syntax.BlockKind
	// Shape has the sizes, and no scalars.
	Shape value.Value
	// Coordinates counts a parameter's unconstrained coordinates.
	Coordinates int

	v *types.Var
}

// Source gives a variable's value in its declared shape.
type Source func(name string, shape value.Value) (value.Value, error)

// Setting is what binding a program takes besides its data.
type Setting struct {
	Compiler Compiler
	// Stream serves the random numbers of the transformed data.
	Stream *random.Stream
	Print  func(line string)
}

// Bind reads and checks the data, runs the transformed data, and finds the sizes of everything else.
func Bind(ctx context.Context, tree *syntax.Program, info *types.Info, data Source, setting Setting) (*Model, error) {
	m := &Model{tree: tree, info: info, compiler: setting.Compiler, print: setting.Print, globals: make([]variable, info.NumSlots)}
	e := m.NewEvaluator(ir.NewPlain())
	e.g.Stream, e.g.Done, e.Print, e.globals = setting.Stream, ctx.Done(), setting.Print, m.globals
	fault := e.run(func() {
		for _, v := range info.Globals[syntax.Data] {
			e.globals[v.Slot].Value = e.fetch(v, e.shape(v.Decl.Type, nil), data)
			e.checkConstraints(v)
		}
		e.block(syntax.TransformedData)
		for _, kind := range []syntax.BlockKind{syntax.Parameters, syntax.TransformedParameters, syntax.GeneratedQuantities} {
			for _, v := range info.Globals[kind] {
				m.addVariable(e, kind, v)
			}
		}
	})
	if err := ctx.Err(); err != nil {
		return nil, err
	}
	if fault != nil {
		return nil, m.Explain(fault)
	}
	return m, nil
}

func (e *Evaluator) fetch(v *types.Var, shape value.Value, source Source) value.Value {
	e.at(v.Decl)
	given, err := source(v.Name, shape)
	if err != nil {
		e.g.Fail("%v", err)
	}
	return given
}

func (m *Model) addVariable(e *Evaluator, kind syntax.BlockKind, v *types.Var) {
	added := Variable{Name: v.Name, Block: kind, Shape: e.shape(v.Decl.Type, nil), v: v}
	if kind == syntax.Parameters {
		added.Coordinates = coordinates(v.Decl.Type, added.Shape)
	}
	m.Dimension += added.Coordinates
	if m.Dimension > limits.Variables {
		e.g.Fail("with %s the program has %d parameters, which is past the limit of %d", v.Name, m.Dimension, limits.Variables)
	}
	m.Variables = append(m.Variables, added)
	// The sizes of later variables may ask for this one's.
	if kind != syntax.GeneratedQuantities && Count(added.Shape) <= limits.Variables {
		e.globals[v.Slot].Value = e.allocate(added.Shape)
	}
}

func coordinates(t *syntax.Type, shape value.Value) (count int) {
	if shape.Base != value.Tuple {
		return transform.Transform{Kind: kindOf(t)}.Size(shape.Base, shape.Dims)
	}
	for i, field := range shape.Fields {
		count += coordinates(t.Fields[i], field)
	}
	return count
}

// Explain returns a fault as an error that shows its line.
func (m *Model) Explain(fault *ir.Fault) error {
	return m.tree.Sources.Errorf(syntax.Pos(fault.Place), "%w", fault)
}

// Reason returns a fault in one line.
func (m *Model) Reason(fault *ir.Fault) string {
	if fault.Place == 0 {
		return fault.Message
	}
	at := m.tree.Sources.Position(syntax.Pos(fault.Place))
	return fmt.Sprintf("%s, line %d: %s", at.File, at.Line, fault.Message)
}
