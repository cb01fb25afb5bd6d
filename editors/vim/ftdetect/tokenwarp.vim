autocmd BufNewFile,BufRead *.tw set filetype=tokenwarp
