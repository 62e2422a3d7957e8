package store

import (
	"bufio"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"
	"os"
	"path/filepath"
)

const (
	blockHeader  = 16 // chain, count, first
	blockTrailer = 4  // checksum
	blockValues  = 1 << 17
)

// Columns gives the draws of a column of a chain, counted within the folder's chains.
type Columns func(column, chain int) []float64

// block is count consecutive draws of one chain, column after column.
type block struct {
	chain, first, count int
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
	return binary.LittleEndian.AppendUint32(dst, crc32.Update(r.Checkpoint.Run, castagnoli, dst[start:]))
}

// scan checks and visits every block that the checkpoint covers. What lies beyond was never saved.
func (r *Run) scan(visit func(block) error) (err error) {
	file, err := os.Open(filepath.Join(r.Dir, drawsFile))
	if err != nil {
		return unreadable(r.Dir, drawsFile, err)
	}
	defer func() { err = errors.Join(err, file.Close()) }()
	columns := r.Manifest.Settings.Columns
	firstChain, chains := r.Manifest.Held()
	reader := bufio.NewReaderSize(file, 1<<16)
	buffer := make([]byte, blockHeader+min(r.Checkpoint.DrawsBytes, int64(8*columns*longestBlock(columns)))+blockTrailer)
	seen := make([]int, chains)
	for offset := int64(0); offset < r.Checkpoint.DrawsBytes; {
		if _, err := io.ReadFull(reader, buffer[:blockHeader]); err != nil {
			return r.cutShort(err)
		}
		count := binary.LittleEndian.Uint32(buffer[4:])
		size := blockHeader + 8*int64(columns)*int64(count) + blockTrailer
		b := block{chain: int(binary.LittleEndian.Uint32(buffer)) - firstChain, count: int(count), first: int(binary.LittleEndian.Uint64(buffer[8:]))}
		if size > int64(len(buffer)) || b.chain < 0 || b.chain >= chains || b.first != seen[b.chain] {
			return damaged(r.Dir, drawsFile, fmt.Sprintf("has a broken block at byte %d", offset))
		}
		b.bytes = buffer[:size]
		if _, err := io.ReadFull(reader, b.bytes[blockHeader:]); err != nil {
			return r.cutShort(err)
		}
		if body := b.bytes[:size-blockTrailer]; crc32.Update(r.Checkpoint.Run, castagnoli, body) != binary.LittleEndian.Uint32(b.bytes[len(body):]) {
			return damaged(r.Dir, drawsFile, fmt.Sprintf("fails its checksum in the block at byte %d", offset))
		}
		if err := visit(b); err != nil {
			return err
		}
		seen[b.chain] += b.count
		offset += size
	}
	for chain, state := range r.Checkpoint.Chains {
		if seen[chain] != state.Draws {
			return damaged(r.Dir, drawsFile, "does not hold the draws that the checkpoint counts")
		}
	}
	return nil
}

func (r *Run) cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return damaged(r.Dir, drawsFile, "is cut short")
	}
	return err
}

// Verify checks all the saved draws.
func (r *Run) Verify() error { return r.scan(func(block) error { return nil }) }

// Load checks all the saved draws, and copies those after the discarded ones as far as they fit.
func (r *Run) Load(into Columns) error {
	return r.scan(func(b block) error {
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
