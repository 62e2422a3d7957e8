package cli

import (
	"context"
	"os"
	"os/signal"
	"sync/atomic"
	"syscall"
	"time"
)

// windingUp counts the parts of the program that have work to save after an interrupt.
var windingUp atomic.Int32

// WindUpOnInterrupt keeps the process alive after an interrupt, until done is called.
func WindUpOnInterrupt() (done func()) {
	windingUp.Add(1)
	return func() { windingUp.Add(-1) }
}

// WatchSignals returns a context that SIGINT and SIGTERM cancel. The process then ends as soon as
// nothing is winding up, or at a second signal.
func WatchSignals() context.Context {
	const (
		grace = 100 * time.Millisecond
		// Schedulers often signal both a process and its group; that is one request, not two.
		sameRequest = time.Second
	)
	ctx, cancel := context.WithCancel(context.Background())
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	go func() {
		<-signals
		cancel()
		for first := time.Now(); ; {
			select {
			case <-signals:
				if time.Since(first) > sameRequest {
					os.Exit(ExitInterrupted)
				}
			case <-time.After(grace):
				if windingUp.Load() == 0 {
					os.Exit(ExitInterrupted)
				}
			}
		}
	}()
	return ctx
}
