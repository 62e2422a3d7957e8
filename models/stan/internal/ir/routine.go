package ir

import (
	"slices"
)

// Routine is an operation on many numbers that stays whole, such as a factorisation or a solver.
type Routine struct {
	// Key, unless it is empty, tells the routine from every other, sizes included: "cholesky 5".
	// Calls with equal keys and inputs are made only once.
	Key     string
	Outputs int
	// New returns a worker with its own scratch space, for one call in one chain.
	New func() Worker
}

// Worker computes a routine. It allocates nothing, and never changes in, out or outAdjoint.
type Worker interface {
	// Forward fills out. Its error rejects the point, unless it is a [*Fault] of another kind. The
	// inputs may be anything, since a compiled program goes on past a failed check.
	Forward(out, in []float64) error
	// Backward overwrites inAdjoint with the gradient, in the inputs, of the outputs weighted by
	// outAdjoint. It follows a Forward that succeeded, perhaps several times.
	Backward(inAdjoint, outAdjoint, in, out []float64)
}

// Watcher is a worker that may take long. It should give up with a fatal fault once done is closed.
type Watcher interface {
	Watch(done <-chan struct{})
}

// NewWorker returns the routine's worker, which watches done if it can.
func (r Routine) NewWorker(done <-chan struct{}) Worker {
	worker := r.New()
	if watcher, ok := worker.(Watcher); ok {
		watcher.Watch(done)
	}
	return worker
}

// Call is one use of a routine, or the product of a constant matrix and a vector.
type Call struct {
	Routine Routine
	Matrix  *Matrix
	In      []Scalar
	// When is 0 where the call is skipped.
	When Scalar
	// Node is the call's own node, which its results follow.
	Node int32
	// Reverses, unless it is 0, is the node of the call whose Backward this one is. In then holds that
	// call's outAdjoint.
	Reverses Scalar
	// Worker has made a plain graph's call.
	Worker Worker
}

// MayReject reports whether the call can fail.
func (c *Call) MayReject() bool { return c.Matrix == nil && c.Reverses == Zero }

// Call returns a routine's outputs for the inputs, which are the parts one after another.
func (g *Graph) Call(r Routine, parts ...[]Scalar) []Scalar {
	call := Call{Routine: r, In: slices.Concat(parts...), When: g.When}
	if g.plain || AllConst(call.In) {
		return g.callNow(call)
	}
	return g.Results(g.AddCall(call))
}

func (g *Graph) callNow(call Call) []Scalar {
	in, out := Floats(g.Make(len(call.In))), g.Make(call.Routine.Outputs)
	for i, s := range call.In {
		in[i] = g.Value(s)
	}
	call.Worker = call.Routine.NewWorker(g.Done)
	values := Floats(out)
	if err := call.Worker.Forward(values, in); err != nil {
		g.Raise(err)
	}
	if AllConst(call.In) {
		for i, x := range values {
			out[i] = Const(x)
		}
		return out
	}
	node := g.pushCall(call)
	for i, x := range values {
		out[i] = g.push(Node{Op: OpResult, Index: int32(i), Args: [3]Scalar{node}}, x)
	}
	return out
}

func (g *Graph) pushCall(call Call) Scalar {
	call.Node = int32(len(g.Nodes))
	g.Calls = append(g.Calls, call)
	return g.push(Node{Op: OpCall, Index: int32(len(g.Calls) - 1)}, 0)
}

// AddCall adds a call to a symbolic graph, unless an equal one is there, and returns its node.
func (g *Graph) AddCall(call Call) Scalar {
	hash := mix(uint64(len(call.Routine.Key)), call.When)
	for _, s := range call.In {
		hash = mix(hash, s)
	}
	for _, letter := range []byte(call.Routine.Key) {
		hash = mix(hash, Scalar(letter))
	}
	index, found := g.sharedCalls[hash]
	if !found || !call.repeats(&g.Calls[index]) {
		index = int32(len(g.Calls))
		node := g.pushCall(call)
		for i := range call.Routine.Outputs {
			g.push(Node{Op: OpResult, Index: int32(i), Args: [3]Scalar{node}}, 0)
		}
		if g.sharedCalls == nil {
			g.sharedCalls = map[uint64]int32{}
		}
		g.sharedCalls[hash] = index
	}
	return OfNode(g.Calls[index].Node)
}

// Results returns the results of the call at a node.
func (g *Graph) Results(call Scalar) []Scalar {
	out := g.Make(g.Calls[g.Nodes[call.ID()].Index].Routine.Outputs)
	for i := range out {
		out[i] = OfNode(call.ID() + 1 + int32(i))
	}
	return out
}

func (c *Call) repeats(other *Call) bool {
	return c.Routine.Key != "" && c.Routine.Key == other.Routine.Key && c.When == other.When &&
		c.Reverses == other.Reverses && c.Matrix.equals(other.Matrix) && slices.Equal(c.In, other.In)
}
