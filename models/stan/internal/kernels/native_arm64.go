//go:build !noasm

package kernels

import "unsafe"

// The assembly fills this in.
var handlersNEON handlerTable

func handlersOfWidth(width int) *handlerTable { return [...]*handlerTable{2: &handlersNEON}[width] }

//go:noescape
func execute(first, memory unsafe.Pointer, indices *int32, last float64) (stopped *slot, done int)
