select 1.05 as ratio, 'assumed: the usual sex ratio at birth' as source
