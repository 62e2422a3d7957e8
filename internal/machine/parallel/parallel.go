// Package parallel shares numbered tasks among goroutines.
package parallel

import (
	"runtime"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// Workers returns the number asked for, or one for each core if that is 0.
func Workers(asked int) int {
	if asked > 0 {
		return asked
	}
	return runtime.GOMAXPROCS(0)
}

// Try calls do for the items from 0 to n-1, which start in that order, until one fails. It returns
// the error of the first in order, whichever failed first in time. Calls with the same worker, which
// counts from 0, never overlap.
func Try(workers, n int, do func(worker, item int) error) error {
	if workers = min(workers, n); workers <= 1 {
		for item := range n {
			if err := do(0, item); err != nil {
				return err
			}
		}
		return nil
	}
	return together(workers, n, do)
}

func together(workers, n int, do func(worker, item int) error) error {
	var next atomic.Int64
	var group errgroup.Group
	items, errs := make([]int, workers), make([]error, workers)
	for worker := range workers {
		group.Go(func() error {
			for item := int(next.Add(1)) - 1; item < n; item = int(next.Add(1)) - 1 {
				if err := do(worker, item); err != nil {
					next.Store(int64(n))
					items[worker], errs[worker] = item, err
					return err
				}
			}
			return nil
		})
	}
	first, earliest := group.Wait(), n
	for worker, err := range errs {
		if err != nil && items[worker] < earliest {
			first, earliest = err, items[worker]
		}
	}
	return first
}

// Each is [Try] for tasks that cannot fail.
func Each(workers, n int, do func(worker, item int)) {
	_ = Try(workers, n, func(worker, item int) error {
		do(worker, item)
		return nil
	})
}
