//go:build noasm || !(amd64 || arm64)

package kernels

import "unsafe"

func handlersOfWidth(int) *handlerTable { return nil }

func execute(_, _ unsafe.Pointer, _ *int32, _ float64) (stopped *slot, done int) {
	panic("kernels: this build has no assembly")
}
