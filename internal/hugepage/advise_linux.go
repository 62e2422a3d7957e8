package hugepage

import (
	"os"
	"unsafe"

	"golang.org/x/sys/unix"
)

func advise(block []float64) {
	bytes := unsafe.Slice((*byte)(unsafe.Pointer(&block[0])), 8*len(block))
	toPageStart := -uintptr(unsafe.Pointer(&block[0])) & uintptr(os.Getpagesize()-1)
	_ = unix.Madvise(bytes[toPageStart:], unix.MADV_HUGEPAGE) // a refusal only costs time
}
