package hugepage

import (
	"os"
	"strings"
	"unsafe"

	"golang.org/x/sys/unix"
)

// large avoids make, which clears a whole block if any of it was used before, and so touches it in
// small pages before they can be advised. A strings.Builder hands out heap memory as it is.
func large(n int) []float64 {
	var builder strings.Builder
	builder.Grow(8 * n)
	builder.WriteByte(0) // an empty string need not point to the buffer
	first := unsafe.StringData(builder.String())
	zero(unsafe.Slice(first, 8*n))
	return unsafe.Slice((*float64)(unsafe.Pointer(first)), n)
}

// zero gives the block's whole pages back to the system, which fills them with zeros when they are next touched.
func zero(block []byte) {
	pageSize := os.Getpagesize()
	start := int(-uintptr(unsafe.Pointer(&block[0])) % uintptr(pageSize))
	end := start + (len(block)-start)/pageSize*pageSize
	_ = unix.Madvise(block[start:end], unix.MADV_HUGEPAGE) // a refusal only costs time
	if unix.Madvise(block[start:end], unix.MADV_DONTNEED) != nil {
		clear(block)
	}
	clear(block[:start])
	clear(block[end:])
}
