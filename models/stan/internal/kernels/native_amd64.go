//go:build !noasm

package kernels

import "unsafe"

// The assembly fills these in.
var handlersAVX2, handlersAVX512 handlerTable

func handlersOfWidth(width int) *handlerTable {
	return [...]*handlerTable{4: &handlersAVX2, 8: &handlersAVX512}[width]
}

//go:noescape
func execute(first, memory unsafe.Pointer, indices *int32, last float64) (stopped *slot, done int)
