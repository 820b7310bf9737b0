"""What every part uses: errors, memory, atomic writes, threads and ArviZ."""
