" Highlights Tokenwarp's .tw models. Few of its words are reserved, so most count only in their context.
if exists('b:current_syntax')
  finish
endif

syntax keyword twOperator if then else and or not div with
syntax keyword twConstant true false now
syntax keyword twType int real bool string record
syntax match twOption /\v([[:alnum:]_`)\]]\s+)@<=(capacity|each|from|to|every|of|deadlock|order|at|colour)>/
syntax match twOption /\v(<order\s+)@<=(fifo|lifo|random|by)>|(<ties\s+)@<=(ordered|weighted|global)>/
syntax match twOption /\v(<memory\s+)@<=(enabling|age|resample)>|(<servers\s+)@<=infinite>/
syntax match twOption /\v(<calendar\s+)@<=(milliseconds|seconds|minutes|hours|days|weeks)>/
syntax match twFunction /\v<(exponential|uniform|triangular|erlang|gamma|weibull|normal|lognormal|pareto)\ze\s*\(/
syntax match twFunction /\v<(beta|poisson|truncated|empirical|bernoulli|integer|choose)\ze\s*\(/
syntax match twFunction /\v<(min|max|abs|floor|ceil|round|sqrt|exp|log|pow|length|sum)\ze\s*\(/
syntax match twFunction /\v<(mean|probability|count|throughput|observe|at_end|ever|first)\ze\s*\(/
syntax match twDeclaration /\v((^|[{;])\s*)@<=(language|net|resolution|ties|calendar|until|import|param|type|fun)>(\s*[:,=}])@!/
syntax match twDeclaration /\v((^|[{;(,])\s*)@<=(place|transition|measure|module|instance)\ze\s+(\k|`)/
syntax match twClause /\v((^|[{;])\s*)@<=(take|read|inhibit|drain|put|let|when|from|during|after|hold)>(\s*[:,=}])@!/
syntax match twClause /\v((^|[{;])\s*)@<=(priority|weight|servers|memory|at|colour)>(\s*[:,=}])@!/
syntax match twClause /\v((^|[{;])\s*)@<=(case|activity|resource|started)>(\s*[:,=}])@!/
syntax match twNumber /\v(<\d+(\.\d+)?|\.\d+)([eE][+-]?\d+)?/
syntax match twName /`[^`]*`/
syntax region twString start=/"/ skip=/\\./ end=/"/ oneline
syntax match twComment +//.*+ contains=@Spell

highlight default link twOperator Operator
highlight default link twConstant Constant
highlight default link twType Type
highlight default link twOption Special
highlight default link twFunction Function
highlight default link twDeclaration Structure
highlight default link twClause Statement
highlight default link twNumber Number
highlight default link twString String
highlight default link twComment Comment

let b:current_syntax = 'tokenwarp'
