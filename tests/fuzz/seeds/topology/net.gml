Creator "x"
graph [
 directed 0
 node [ id 0 label "Z&#252;rich" Latitude 47.4 Longitude 8.5 ]
 node [ id 1 graphics [ x 1 ] ]
 edge [ source 0 target 1 delay 3 ]
]
