// Package vm runs compiled graphs. A program is read-only and shared; a machine is one chain's memory.
package vm

import (
	"context"
	"errors"
	"math"
	"slices"
	"unsafe"

	"github.com/manychain/manychain/engine/random"
	"github.com/manychain/manychain/internal/machine/pad"
	"github.com/manychain/manychain/internal/machine/parallel"
	"github.com/manychain/manychain/models/stan/internal/ir"
	"github.com/manychain/manychain/models/stan/internal/kernels"
	"github.com/manychain/manychain/models/stan/internal/vectorize"
)

// ErrCheck says that a check failed. To learn which, evaluate the same point without the machine.
var ErrCheck = errors.New("a check failed")

// Program is a plan whose instructions are assembled.
type Program struct {
	// Nanoseconds is the plan's rough cost.
	Nanoseconds float64

	plan  *vectorize.Plan
	codes []kernels.Code
	parts [][]kernels.Code
}

// New assembles a plan.
func New(plan *vectorize.Plan) *Program {
	p := &Program{Nanoseconds: plan.Nanoseconds(), plan: plan}
	for _, step := range plan.Steps {
		p.codes = append(p.codes, kernels.Assemble(step.Instructions, plan.Indices))
		var parts []kernels.Code
		for _, part := range step.Parts {
			parts = append(parts, kernels.Assemble(part, plan.Indices))
		}
		p.parts = append(p.parts, parts)
	}
	return p
}

// Bytes is the memory that each machine takes.
func (p *Program) Bytes() int64 { return 8 * int64(p.plan.Size) }

// String lists the instructions.
func (p *Program) String() string { return p.plan.String() }

// Machine runs a program, for one goroutine at a time.
type Machine struct {
	// Inputs are for the caller to fill, and Outputs hold the lists of results after a run.
	Inputs  []float64
	Outputs [][]float64
	// Stream gives the program's random numbers.
	Stream *random.Stream

	done     <-chan struct{}
	lender   parallel.Lender
	memory   []float64
	failures *float64
	steps    []step
	err      error
}

type step struct {
	code   *kernels.Code
	action func()
}

// NewMachine returns a machine with its own memory and workers. Its solvers stop when ctx ends. If
// ctx has a [parallel.Lender], a large program borrows idle cores, which never changes its results.
func (p *Program) NewMachine(ctx context.Context) *Machine {
	const line = 8
	memory := pad.Slice[float64](p.plan.Size + line)
	memory = memory[-uintptr(unsafe.Pointer(&memory[0]))/8%line:]
	m := &Machine{done: ctx.Done(), lender: parallel.LenderOf(ctx), memory: memory, Inputs: memory[:p.plan.Inputs], failures: &memory[p.plan.Failures]}
	for _, constants := range p.plan.Constants {
		copy(memory[constants.From:], constants.Values)
	}
	for _, span := range p.plan.Outputs {
		m.Outputs = append(m.Outputs, m.cells(span))
	}
	calls := map[int32]*call{}
	for i, planned := range p.plan.Steps {
		s := step{action: m.newAction(planned.Action, calls)}
		if len(p.parts[i]) > 0 {
			s.action = newTeam(m, p.parts[i]).run
		}
		if len(planned.Instructions) > 0 {
			s.code = &p.codes[i]
		}
		m.steps = append(m.steps, s)
	}
	return m
}

func (m *Machine) cells(span vectorize.Span) []float64 {
	return m.memory[span.From : span.From+span.N : span.From+span.N]
}

// Run computes the outputs from the inputs. It goes on to the end whatever happens, so the outputs
// that do not depend on a failure are right. It allocates nothing.
func (m *Machine) Run() error {
	*m.failures, m.err = 0, nil
	for _, s := range m.steps {
		if s.code != nil {
			s.code.Run(m.memory)
		}
		if s.action != nil {
			s.action()
		}
	}
	if *m.failures != 0 {
		return ErrCheck
	}
	return m.err
}

func (m *Machine) newAction(a *vectorize.Action, calls map[int32]*call) func() {
	switch {
	case a == nil:
		return nil
	case a.Function != nil:
		return m.perLane(a, a.Function.Value)
	case a.Variate != nil && a.Variate.Fill != nil:
		out := m.cells(a.Out)
		return func() { a.Variate.Fill(m.Stream, out) }
	case a.Variate != nil:
		return m.perLane(a, func(x, y, z float64) float64 { return a.Variate.Draw(m.Stream, x, y, z) })
	}
	c := &call{machine: m, in: m.cells(a.In[0]), out: m.cells(a.Out), when: &m.memory[a.When]}
	if a.Call.Reverses != ir.Zero {
		forward := calls[a.Call.Reverses.ID()]
		return func() { forward.backward(c.out, c.in) }
	}
	c.worker, calls[a.Call.Node] = a.Call.Routine.NewWorker(m.done), c
	return c.forward
}

func (m *Machine) perLane(a *vectorize.Action, f func(x, y, z float64) float64) func() {
	out, x, y, z := m.cells(a.Out), m.cells(a.In[0]), m.cells(a.In[1]), m.cells(a.In[2])
	return func() {
		for i := range out {
			out[i] = f(x[min(i, len(x)-1)], y[min(i, len(y)-1)], z[min(i, len(z)-1)])
		}
	}
}

// call is a routine's worker with its cells.
type call struct {
	machine *Machine
	worker  ir.Worker
	in, out []float64
	when    *float64
	done    bool
}

func (c *call) forward() {
	c.done = false
	if *c.when == 0 {
		clear(c.out)
		return
	}
	err := c.worker.Forward(c.out, c.in)
	if err == nil {
		c.done = true
		return
	}
	if c.machine.err == nil {
		c.machine.err = err
	}
	for i := range c.out {
		c.out[i] = math.NaN()
	}
}

func (c *call) backward(inAdjoint, outAdjoint []float64) {
	if c.done && slices.ContainsFunc(outAdjoint, func(x float64) bool { return x != 0 }) {
		c.worker.Backward(inAdjoint, outAdjoint, c.in, c.out)
	} else {
		clear(inAdjoint)
	}
}
