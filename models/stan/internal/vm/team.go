package vm

import (
	"sync"
	"sync/atomic"

	"github.com/manychain/manychain/models/stan/internal/kernels"
)

// team runs a step's parts on the chain's own core and on any that it can borrow.
type team struct {
	machine *Machine
	parts   []kernels.Code
	next    atomic.Int32
	helping sync.WaitGroup
	help    func() // made once, so that starting a helper allocates nothing
}

func newTeam(m *Machine, parts []kernels.Code) *team {
	t := &team{machine: m, parts: parts}
	t.help = func() {
		t.work()
		t.helping.Done()
	}
	return t
}

func (t *team) run() {
	t.next.Store(0)
	lender, helpers := t.machine.lender, 0
	if lender != nil {
		helpers = lender.Borrow(len(t.parts) - 1)
	}
	t.helping.Add(helpers)
	for range helpers {
		go t.help()
	}
	t.work()
	if helpers > 0 {
		t.helping.Wait()
		lender.GiveBack(helpers)
	}
}

func (t *team) work() {
	for i := int(t.next.Add(1)) - 1; i < len(t.parts); i = int(t.next.Add(1)) - 1 {
		t.parts[i].Run(t.machine.memory)
	}
}
