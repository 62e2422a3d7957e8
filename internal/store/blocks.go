package store

import (
	"cmp"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/manychain/manychain/internal/machine/parallel"
)

const (
	blockHeader  = 16 // chain, count, first
	blockTrailer = 4  // checksum
	blockValues  = 1 << 17
	// worthAWorker is the bytes of draws beside which a worker's buffer of one block is slight.
	worthAWorker = 4 << 20
)

// Columns gives the draws of a column of a chain, counted within the folder's chains.
type Columns func(column, chain int) []float64

// block is count consecutive draws of one chain, column after column.
type block struct {
	chain, first, count int
	offset              int64  // in the file
	bytes               []byte // header, values and trailer
}

func longestBlock(columns int) int { return max(1, blockValues/columns) }

// appendBlock encodes the draws from, from+1… of values as the block b.
func (r *Run) appendBlock(dst []byte, b block, values Columns, from int) []byte {
	firstChain, _ := r.Manifest.Held()
	start := len(dst)
	dst = binary.LittleEndian.AppendUint32(dst, uint32(firstChain+b.chain))
	dst = binary.LittleEndian.AppendUint32(dst, uint32(b.count))
	dst = binary.LittleEndian.AppendUint64(dst, uint64(b.first))
	for column := range r.Manifest.Settings.Columns {
		for _, value := range values(column, b.chain)[from : from+b.count] {
			dst = binary.LittleEndian.AppendUint64(dst, math.Float64bits(value))
		}
	}
	return binary.LittleEndian.AppendUint32(dst, r.blockChecksum(dst[start:]))
}

func (r *Run) blockChecksum(body []byte) uint32 { return crc32.Update(r.fingerprint, castagnoli, body) }

// adopt makes a block of another run one of this run's, in place.
func (r *Run) adopt(b block) []byte {
	body := b.bytes[:len(b.bytes)-blockTrailer]
	return binary.LittleEndian.AppendUint32(body, r.blockChecksum(body))
}

func blockSize(columns, count int) int64 {
	return blockHeader + 8*int64(columns)*int64(count) + blockTrailer
}

// eachBlock checks and visits the blocks that the checkpoint covers, in order if there is one worker.
// What lies beyond was never saved. Blocks that wanted refuses are not read; nil wants them all.
func (r *Run) eachBlock(workers int, wanted func(block) bool, visit func(block) error) (err error) {
	file, err := os.Open(filepath.Join(r.Dir, drawsFile))
	if err != nil {
		return unreadable(r.Dir, drawsFile, err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	blocks, afterThem := r.listBlocks(file)
	if wanted != nil {
		blocks = slices.DeleteFunc(blocks, func(b block) bool { return !wanted(b) })
	}
	buffers := make([][]byte, max(1, min(int64(workers), r.Checkpoint.DrawsBytes/worthAWorker)))
	return cmp.Or(parallel.Try(len(buffers), len(blocks), func(worker, i int) error {
		b := blocks[i]
		size := int(blockSize(r.Manifest.Settings.Columns, b.count))
		buffers[worker] = slices.Grow(buffers[worker], size)
		b.bytes = buffers[worker][:size]
		if _, err := file.ReadAt(b.bytes, b.offset); err != nil {
			return r.cutShort(err)
		}
		if r.blockChecksum(b.bytes[:size-blockTrailer]) != binary.LittleEndian.Uint32(b.bytes[size-blockTrailer:]) {
			return damaged(r.Dir, drawsFile, fmt.Sprintf("fails its checksum in the block at byte %d", b.offset))
		}
		return visit(b)
	}), afterThem)
}

// listBlocks reads the headers alone. With an error it returns the blocks before the fault, since
// damage to one of them may be its cause.
func (r *Run) listBlocks(file *os.File) (blocks []block, err error) {
	columns := r.Manifest.Settings.Columns
	firstChain, chains := r.Manifest.Held()
	largest := min(r.Checkpoint.DrawsBytes+blockHeader+blockTrailer, blockSize(columns, longestBlock(columns)))
	header, seen := make([]byte, blockHeader), make([]int, chains)
	for offset := int64(0); offset < r.Checkpoint.DrawsBytes; {
		if _, err := file.ReadAt(header, offset); err != nil {
			return blocks, r.cutShort(err)
		}
		b := block{offset: offset, chain: int(binary.LittleEndian.Uint32(header)) - firstChain,
			count: int(binary.LittleEndian.Uint32(header[4:])), first: int(binary.LittleEndian.Uint64(header[8:]))}
		size := blockSize(columns, b.count)
		if b.count < 1 || size > largest || b.chain < 0 || b.chain >= chains || b.first != seen[b.chain] {
			return blocks, damaged(r.Dir, drawsFile, fmt.Sprintf("has a broken block at byte %d", offset))
		}
		blocks = append(blocks, b)
		seen[b.chain] += b.count
		offset += size
	}
	for chain, state := range r.Checkpoint.Chains {
		if seen[chain] != state.Draws {
			return blocks, damaged(r.Dir, drawsFile, "does not hold the draws that the checkpoint counts")
		}
	}
	return blocks, nil
}

func (r *Run) cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return damaged(r.Dir, drawsFile, "is cut short")
	}
	return err
}

// Verify checks all the saved draws.
func (r *Run) Verify() error { return r.eachBlock(1, nil, func(block) error { return nil }) }

// Load checks all the saved draws, and copies those after the discarded ones as far as they fit.
func (r *Run) Load(into Columns, workers int) error {
	return r.eachBlock(workers, nil, func(b block) error {
		start := b.first - r.Checkpoint.Plan.Discard
		for column := range r.Manifest.Settings.Columns {
			dst, src := into(column, b.chain), b.bytes[blockHeader+8*column*b.count:]
			for i := max(0, -start); i < min(b.count, len(dst)-start); i++ {
				dst[start+i] = math.Float64frombits(binary.LittleEndian.Uint64(src[8*i:]))
			}
		}
		return nil
	})
}
