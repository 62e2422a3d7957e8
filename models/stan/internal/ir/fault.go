package ir

import (
	"errors"
	"fmt"
)

// FaultKind says what follows from a fault.
type FaultKind int

// The kinds of fault.
const (
	Rejected   FaultKind = iota // the point has no density
	Fatal                       // the run ends
	NeedsPoint                  // a symbolic graph cannot hold the program
)

// Fault is why a program cannot go on. The evaluator adds the line and the function's name.
type Fault struct {
	Kind    FaultKind
	Message string
	// Place is the position in the program, or 0 until the evaluator has seen the fault.
	Place int32
}

func (f *Fault) Error() string { return f.Message }

// Reject rejects the point, for a reason that the known values show.
func (g *Graph) Reject(format string, args ...any) {
	panic(&Fault{Kind: Rejected, Message: fmt.Sprintf(format, args...)})
}

// Fail ends the run, as a wrong size or index does.
func (g *Graph) Fail(format string, args ...any) {
	panic(&Fault{Kind: Fatal, Message: fmt.Sprintf(format, args...)})
}

// StopIfDone ends the run if the graph's Done is closed.
func (g *Graph) StopIfDone() {
	select {
	case <-g.Done:
		g.Fail("the program was stopped")
	default:
	}
}

// Raise passes on a worker's error.
func (g *Graph) Raise(err error) { panic(AsFault(err)) }

// AsFault returns the fault that an error holds, or else a rejection with its words.
func AsFault(err error) *Fault {
	if fault, ok := errors.AsType[*Fault](err); ok {
		return fault
	}
	return &Fault{Kind: Rejected, Message: err.Error()}
}

// Catch runs code that builds a graph, and returns the fault that stopped it, if any.
func Catch(build func()) (fault *Fault) {
	defer func() {
		cause := recover()
		caught, ok := cause.(*Fault)
		if !ok && cause != nil {
			panic(cause)
		}
		fault = caught
	}()
	build()
	return nil
}
